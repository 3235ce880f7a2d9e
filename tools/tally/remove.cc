#include <string>
#include <vector>

#include "lib/include/tally/write.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/feedback.h"
#include "tools/tally/outputs.h"
#include "tools/tally/status.h"

namespace tally::cli {
namespace {

class Remove final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive to change.", path_);
    arguments.Operands("MEMBER", "Members, directories or globs.",
                       Arguments::Need::kRequired, names_);
    writing_.Declare(arguments);
    writing_.DeclareLabel(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    RETURN_IF_ERROR(RequireFile("remove", path_));
    Feedback feedback(writing_.verbosity(), "removing", job);
    ASSIGN_OR_RETURN(const CommitInfo commit,
                     RemoveMembers(path_, names_, writing_.Options(feedback)));
    return feedback.SumUpChange(path_, "removed", commit.content_bytes);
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
