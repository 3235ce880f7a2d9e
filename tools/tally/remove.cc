#include "lib/archive/select.h"
#include "lib/io/disk_file.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"

namespace tally::cli {
namespace {

class Remove final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive to change.", path_);
    arguments.Operands("MEMBER", "Members, directories or globs.",
                       Arguments::Need::kRequired, names_);
    writing_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const Resources& resources) override {
    ASSIGN_OR_RETURN(const auto file, OpenForUpdate(path_, Complain));
    ASSIGN_OR_RETURN(
        const auto writer,
        Writer::Update(
            file, writing_.Options(format::Operation::kRemove, resources)));
    ASSIGN_OR_RETURN(const Selection selection,
                     Select(*writer->base(), names_));
    if (!selection.misses.empty()) {
      for (const absl::Status& miss : selection.misses) Complain(miss);
      return absl::NotFoundError(path_ + ": nothing was removed");
    }
    for (const Member& member : selection.members) {
      RETURN_IF_ERROR(writer->Remove(member.path));
    }
    RETURN_IF_ERROR(writer->Commit().status());
    return Exit::kSuccess;
  }

 private:
  std::string path_;
  std::vector<std::string> names_;
  WriteFlags writing_;
};

}  // namespace

CommandInfo RemoveCommand() {
  return {"remove", "Remove members from an archive.",
          "Removed bytes stay in the file, and --at still reads them, until\n"
          "'tally compact'. A name that matches nothing is an error, and then\n"
          "nothing is removed.\n"
          "\n"
          "Example:\n"
          "  tally remove logs.tly logs/2023 '*.tmp'\n",
          Make<Remove>};
}

}  // namespace tally::cli
