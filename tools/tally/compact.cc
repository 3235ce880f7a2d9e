#include <cerrno>
#include <memory>
#include <string>

#include "lib/io/disk_file.h"
#include "lib/merge/merge.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"

namespace tally::cli {
namespace {

class CompactTool final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive to rewrite.", path_);
    write_flags_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const Resources& resources) override {
    if (path_ == "-") {
      return absl::InvalidArgumentError("compact changes a file in place");
    }
    ASSIGN_OR_RETURN(
        const std::shared_ptr<NewFile> out,
        NewFile::Create(path_, NewFile::IfExists::kReplace, Complain));
    if (out->replaced() == nullptr) return SystemError(path_, ENOENT);
    ASSIGN_OR_RETURN(const std::unique_ptr<Archive> archive,
                     Archive::Open(out->replaced(), {.mended = Complain}));
    const MergeInput input{archive.get()};
    const MergeOptions options{
        .write = write_flags_.Options(format::Operation::kCompact, resources)};
    RETURN_IF_ERROR(MergeArchives({&input, 1}, out, options).status());
    RETURN_IF_ERROR(out->Publish());
    return Exit::kSuccess;
  }

 private:
  std::string path_;
  WriteFlags write_flags_;
};

}  // namespace

CommandInfo CompactCommand() {
  return {
      "compact", "Drop removed contents and old commits.",
      "Writes the live members to a new file, fusing small segments, and\n"
      "then puts it in the old one's place with its mode and owner. Readers\n"
      "are not disturbed. Earlier commits can no longer be read with --at.\n"
      "\n"
      "Example:\n"
      "  tally compact logs.tly\n",
      Make<CompactTool>};
}

}  // namespace tally::cli
