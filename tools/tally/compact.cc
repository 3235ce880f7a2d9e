#include <string>

#include "lib/include/tally/write.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/feedback.h"
#include "tools/tally/outputs.h"
#include "tools/tally/status.h"

namespace tally::cli {
namespace {

class CompactTool final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive to rewrite.", path_);
    write_flags_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    RETURN_IF_ERROR(RequireFile("compact", path_));
    Feedback feedback(write_flags_.verbosity(), "compacting", job);
    ASSIGN_OR_RETURN(const CommitInfo commit,
                     Compact(path_, write_flags_.Options(feedback)));
    return feedback.SumUpChange(path_, "kept", commit.content_bytes);
  }

 private:
  std::string path_;
  WriteFlags write_flags_;
};

}  // namespace

CommandInfo CompactCommand() {
  return {
      "compact", "Drop removed contents and old commits.",
      "Writes the live members to a new file, merging small segments, and\n"
      "then puts it in the old one's place with its mode and owner. Readers\n"
      "are not disturbed. Earlier commits can no longer be read with --at.\n"
      "\n"
      "Example:\n"
      "  tally compact logs.tly\n",
      Make<CompactTool>};
}

}  // namespace tally::cli
