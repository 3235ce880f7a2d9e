#include <unistd.h>

#include <filesystem>

#include "lib/include/tally/reader.h"
#include "lib/include/tally/write.h"
#include "tools/tally/advice.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/feedback.h"
#include "tools/tally/outputs.h"
#include "tools/tally/pack_flags.h"

namespace tally::cli {
namespace {

// As in `tally pack -f notes.txt notes.tly`, which would destroy the notes.
bool IsMisplaced(const std::string& archive,
                 const std::vector<std::string>& paths) {
  std::error_code error;
  return archive != "-" && !archive.ends_with(".tly") && !paths.empty() &&
         IsArchive(paths.back()) && !IsArchive(archive) &&
         std::filesystem::file_size(archive, error) > 0 && !error;
}

class PackTool final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    files_.Declare(arguments);
    write_.encryption().Declare(arguments);
    write_.Declare(arguments);
    write_.DeclareLabel(arguments);
    arguments.Switch(
        "-f,--force",
        "Replace ARCHIVE; if it is not an archive, keep it as ARCHIVE.~1~.",
        force_);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    ASSIGN_OR_RETURN(FileSet files, files_.Files());
    const std::string& archive = files_.archive();
    if (force_ && IsMisplaced(archive, files.paths)) {
      return absl::InvalidArgumentError(
          archive +
          ": will not overwrite it, as it is not an archive and a PATH is one");
    }
    RETURN_IF_ERROR(RefuseTerminal(archive));
    const ReplacedKeys old_keys(archive);
    Backup backup;
    if (force_) RETURN_IF_ERROR(backup.Make(archive));
    Feedback feedback(write_.verbosity(), "packing", job, archive);
    ASSIGN_OR_RETURN(ChangeOptions options,
                     write_.Options(Writes::kNew, feedback));
    options.replace = force_;
    StandardOutput output;
    files.sink_descriptor = STDOUT_FILENO;
    const absl::StatusOr<CommitInfo> commit =
        archive == "-" ? PackFiles(output, files, options)
                       : PackFiles(archive, files, options);
    RETURN_IF_ERROR(AdviseForce(commit.status()));
    old_keys.Tell(feedback);
    return feedback.SumUpChange(archive, "packed", commit->content_bytes);
  }

  ArchiveOperand archive_operand() const override {
    return {.is_read = false, .may_be_new = true};
  }

 private:
  PackFlags files_;
  WriteFlags write_;
  bool force_ = false;
};

}  // namespace

CommandInfo PackCommand() {
  return {
      "pack", "Make an archive of files and directories.",
      R"(Names are stored as typed, less a leading ./, / or ../. An ARCHIVE of - is
standard output. A file that changes or cannot be read gets a warning and exit
code 1, and the archive holds the rest.

Examples:
  tally pack linux.tly linux/
  tally pack logs.tly --decompress --exclude '*.tmp' -C /var/log nginx
  tally pack --encrypt --key-file my.key private.tly src
  journalctl | tally pack journal.tly - --name journal.txt)",
      Make<PackTool>};
}

}  // namespace tally::cli
