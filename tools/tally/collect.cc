#include "lib/include/tally/collect.h"

#include <string>

#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/feedback.h"
#include "tools/tally/outputs.h"
#include "tools/tally/pack_flags.h"

namespace tally::cli {
namespace {

class CollectTool final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    files_.DeclareChoice(arguments);
    files_.DeclarePrefix(arguments);
    arguments.Switch("--checksum",
                     "Compare all of each log with its member, and store a "
                     "damaged member again.",
                     checksum_);
    write_.encryption().Declare(arguments);
    write_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    const std::string& archive = files_.archive();
    RETURN_IF_ERROR(RequireFile("collect", archive));
    ASSIGN_OR_RETURN(FileSet logs, files_.Files());
    logs.checksum = checksum_;
    Feedback feedback(write_.verbosity(), "collecting", job);
    ASSIGN_OR_RETURN(const ChangeOptions options,
                     write_.Options(NewOrUpdate(archive), feedback));
    ASSIGN_OR_RETURN(const CommitInfo commit,
                     CollectLogs(archive, logs, options));
    return feedback.SumUpChange(archive, "changed", commit.content_bytes);
  }

  ArchiveOperand archive_operand() const override {
    return {.may_be_new = true};
  }

 private:
  PackFlags files_;
  WriteFlags write_;
  bool checksum_ = false;
};

}  // namespace

CommandInfo CollectCommand() {
  return {
      "collect", "Keep every line of logs that grow and are rotated.",
      R"(Creates ARCHIVE if it is missing, and adds the lines that it lacks. A log is
known by its content, however it has been renamed, copied or compressed, and is
one member, named for its source and when it began. A last line with no newline
waits for the next run, unless its file has been rotated. Name the directory,
so that the rotated files are found too. The path - appends standard input to
the member --name. The archive is kept tidy, and needs no compacting.

Examples:
  tally collect logs.tly /var/log/nginx
  dmesg | tally collect --prefix web1 logs.tly - --name kernel)",
      Make<CollectTool>};
}

}  // namespace tally::cli
