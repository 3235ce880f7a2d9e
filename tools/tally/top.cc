#include <limits>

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
                  query_.length);
    arguments.Number("-n,--number", "Print this many (default 10)",
                     std::numeric_limits<uint64_t>::max(),
                     [this](uint64_t most) { query_.most = most; });
    flags_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    return flags_.PrintContinuations(paths_, query_, job);
  }

  ArchiveOperand archive_operand() const override {
    return {.more_follow = true};
  }

 private:
  QuestionFlags flags_;
  std::vector<std::string> paths_;
  NextQuery query_{.most = 10};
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
