#include "tools/tally/commands.h"
#include "tools/tally/question_flags.h"

namespace tally::cli {
namespace {

class Top final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operands("ARCHIVE", "Archives, whose counts add up",
                       Arguments::Need::kRequired, paths_);
    DeclareLength(arguments, "The strings' length in bytes (default 1)",
                  options_.length);
    arguments.Number("-n,--number", "Print this many (default 10)",
                     ContinuationOptions::kAll,
                     [this](uint64_t most) { options_.most = most; });
    flags_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    const Resources resources = ResourcesOf(job);
    return flags_.PrintContinuations(paths_, options_, resources);
  }

  ArchiveOperand archive_operand() const override {
    return {.more_follow = true};
  }

 private:
  QuestionFlags flags_;
  std::vector<std::string> paths_;
  ContinuationOptions options_{.most = 10};
};

}  // namespace

CommandInfo TopCommand() {
  return {
      "top", "Show the commonest strings of one length.",
      "Prints a count, a tab and the text. Equal counts are in byte order.\n"
      "\n"
      "Example:\n"
      "  tally top --length 12 -n 20 linux.tly",
      Make<Top>};
}

}  // namespace tally::cli
