#include "lib/include/tally/write.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/feedback.h"
#include "tools/tally/outputs.h"
#include "tools/tally/pack_flags.h"

namespace tally::cli {
namespace {

class AddTool final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    files_.Declare(arguments);
    files_.DeclarePrefix(arguments);
    write_.encryption().Declare(arguments);
    write_.Declare(arguments);
    write_.DeclareLabel(arguments);
    arguments.Switch("--checksum",
                     "Compare a file's bytes even if its size and time agree.",
                     checksum_);
    arguments.Switch("--delete",
                     "Remove the members under each PATH whose files are gone, "
                     "and record the commit's time.",
                     delete_);
    arguments.Switch("--keep-existing", "Add new files, and replace no member.",
                     keep_existing_);
    arguments.Later("--delete,--keep-existing");
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    ASSIGN_OR_RETURN(FileSet files, files_.Files());
    files.checksum = checksum_;
    files.delete_missing = delete_;
    files.keep_existing = keep_existing_;
    const std::string& archive = files_.archive();
    RETURN_IF_ERROR(RequireFile("add", archive));
    Feedback feedback(write_.verbosity(), "adding", job);
    ASSIGN_OR_RETURN(const ChangeOptions options,
                     write_.Options(NewOrUpdate(archive), feedback));
    ASSIGN_OR_RETURN(const CommitInfo commit,
                     AddFiles(archive, files, options));
    return feedback.SumUpChange(archive, "changed", commit.content_bytes);
  }

  ArchiveOperand archive_operand() const override {
    return {.may_be_new = true};
  }

 private:
  PackFlags files_;
  WriteFlags write_;
  bool checksum_ = false;
  bool delete_ = false;
  bool keep_existing_ = false;
};

}  // namespace

CommandInfo AddCommand() {
  return {
      "add", "Add or replace files, without repacking.",
      R"(Creates ARCHIVE if it is missing. A file with its member's size and time is
not read, unless its inode has changed since the archive did. Members whose
files are gone stay in the archive, without --delete. A crash leaves the
archive as it was, or with all the files added. Of a file that has grown, only
the new end is stored. For logs that are rotated, use tally collect.

Example:
  tally add src.tly src)",
      Make<AddTool>};
}

}  // namespace tally::cli
