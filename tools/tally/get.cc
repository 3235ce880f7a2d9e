#include "lib/include/tally/questions.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/question_flags.h"

namespace tally::cli {
namespace {

Arguments::Handler StoreMark(std::string& mark) {
  return [&mark](const std::string& typed) {
    ASSIGN_OR_RETURN(mark, Unescaped(typed));
    return absl::OkStatus();
  };
}

class Get final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("KEY", "A record's whole key", query_.key);
    arguments.Operands("ARCHIVE", "Archives to look in",
                       Arguments::Need::kRequired, paths_);
    arguments.Option("--key-mark", "BYTES",
                     "What begins a record (default: the start of a line)",
                     StoreMark(query_.key_mark));
    arguments.Option("--value-mark", "BYTES",
                     "What parts a key from its value (default: \\t)",
                     StoreMark(query_.value_mark));
    flags_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    ASSIGN_OR_RETURN(const ReaderSet archives, flags_.Open(paths_));
    ASSIGN_OR_RETURN(const auto values, FindValues(archives, query_, job));
    for (const auto& [count, value] : values) {
      if (flags_.json()) {
        RETURN_IF_ERROR(flags_.PrintCounted(count, "value", value));
        continue;
      }
      const std::string line = value + "\n";
      for (uint64_t i = 0; i < count; ++i) RETURN_IF_ERROR(Print(line));
    }
    return values.empty() ? Exit::kIncomplete : Exit::kSuccess;
  }

  ArchiveOperand archive_operand() const override {
    return {.place = 1, .more_follow = true};
  }

 private:
  QuestionFlags flags_;
  std::vector<std::string> paths_;
  KeyQuery query_;
};

}  // namespace

CommandInfo GetCommand() {
  return {"get", "Look up a key in the members' records.",
          "Prints the value of each record with that key, in byte order, and\n"
          "exits 1 if there is none. A value runs to the next key mark.\n"
          "\n"
          "Examples:\n"
          "  tally get frodo cast.tly\n"
          "  tally get --key-mark '#' --value-mark '@' frodo cast.tly",
          Make<Get>};
}

}  // namespace tally::cli
