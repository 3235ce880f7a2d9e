#include <limits>

#include "tools/tally/commands.h"
#include "tools/tally/question_flags.h"

namespace tally::cli {
namespace {

class Next final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("PREFIX", "The bytes that come first", query_.prefix);
    arguments.Operands("ARCHIVE", "Archives, whose counts add up",
                       Arguments::Need::kRequired, paths_);
    DeclareLength(arguments,
                  "Give continuations of N bytes (default 1), or with --until "
                  "of at most N (default 1024)",
                  query_.length);
    arguments.Option("--until", "BYTES",
                     "Go on up to any of BYTES, which may be such as ' \\t\\n'",
                     [this](const std::string& typed) {
                       ASSIGN_OR_RETURN(const std::string bytes,
                                        Unescaped(typed));
                       query_.until += bytes;
                       return absl::OkStatus();
                     });
    arguments.Number("-n,--number", "Print only this many (default: all)",
                     std::numeric_limits<uint64_t>::max(),
                     [this](uint64_t most) { query_.most = most; });
    flags_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    return flags_.PrintContinuations(paths_, query_, job);
  }

  ArchiveOperand archive_operand() const override {
    return {.place = 1, .more_follow = true};
  }

 private:
  QuestionFlags flags_;
  std::vector<std::string> paths_;
  NextQuery query_;
};

}  // namespace

CommandInfo NextCommand() {
  return {"next", "Show what follows a prefix, and how often.",
          "Prints a count, a tab and the text, the commonest first. A\n"
          "newline stops the text only if it is one of the bytes of --until.\n"
          "\n"
          "Example:\n"
          "  tally next --until ' \\n' 'status: ' logs.tly",
          Make<Next>};
}

}  // namespace tally::cli
