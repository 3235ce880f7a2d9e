#include "tools/tally/commands.h"
#include "tools/tally/question_flags.h"

namespace tally::cli {
namespace {

constexpr uint32_t kDefaultFieldBytes = 1024;

class Next final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("PREFIX", "The bytes that come first", options_.prefix);
    arguments.Operands("ARCHIVE", "Archives, whose counts add up",
                       Arguments::Need::kRequired, paths_);
    DeclareLength(arguments,
                  "Give continuations of N bytes (default 1), or with --until "
                  "of at most N (default 1024)",
                  length_);
    arguments.Option("--until", "BYTES",
                     "Go on up to any of BYTES, which may be such as ' \\t\\n'",
                     [this](const std::string& typed) {
                       for (const char byte : Unescaped(typed)) {
                         options_.delimiters.emplace_back(1, byte);
                       }
                       return typed.empty()
                                  ? absl::InvalidArgumentError("needs a byte")
                                  : absl::OkStatus();
                     });
    arguments.Number("-n,--number", "Print only this many (default: all)",
                     ContinuationOptions::kAll,
                     [this](uint64_t most) { options_.most = most; });
    flags_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const Resources& resources) override {
    if (!options_.delimiters.empty()) options_.length = kDefaultFieldBytes;
    if (length_ > 0) options_.length = length_;
    return flags_.PrintContinuations(paths_, options_, resources);
  }

 private:
  QuestionFlags flags_;
  std::vector<std::string> paths_;
  ContinuationOptions options_;
  uint32_t length_ = 0;
};

}  // namespace

CommandInfo NextCommand() {
  return {"next", "Show what follows a prefix, and how often.",
          "Prints a count, a tab and the text, the commonest first.\n"
          "\n"
          "Example:\n"
          "  tally next --until ' \\n' 'status: ' logs.tly",
          Make<Next>};
}

}  // namespace tally::cli
