#include "absl/strings/str_format.h"
#include "lib/include/tally/questions.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/input.h"
#include "tools/tally/json.h"
#include "tools/tally/question_flags.h"

namespace tally::cli {
namespace {

class ClassifyFile final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("FILE", "The file to place, or - for standard input",
                      file_);
    arguments.Operands("ARCHIVE", "One archive for each class",
                       Arguments::Need::kRequired, paths_);
    arguments.Number("--order", "The longest context, in bytes (default 6)",
                     ClassifyOptions::kMaxOrder,
                     [this](uint64_t order) { options_.order = order; });
    flags_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    ASSIGN_OR_RETURN(const ReaderSet archives, flags_.Open(paths_));
    ASSIGN_OR_RETURN(const std::string text, ReadInput(file_, job.memory / 4));
    if (text.empty()) {
      return About(file_, absl::InvalidArgumentError("is empty"));
    }
    options_.job = job;
    ASSIGN_OR_RETURN(const auto scores, Classify(archives, text, options_));
    for (const auto& [i, cost] : scores) {
      const std::string& name = archives.name(i);
      const std::string shown = name == kPipedArchiveName ? "-" : name;
      RETURN_IF_ERROR(Print(
          flags_.json() ? JsonObject()
                              .Real("bits_per_byte", cost)
                              .Bytes("archive", shown)
                              .Line()
                        : absl::StrFormat("%.4f\t%s\n", cost, Escaped(shown))));
    }
    return Exit::kSuccess;
  }

  ArchiveOperand archive_operand() const override {
    return {.place = 1, .more_follow = true};
  }

 private:
  QuestionFlags flags_;
  std::string file_;
  std::vector<std::string> paths_;
  ClassifyOptions options_;
};

}  // namespace

CommandInfo ClassifyCommand() {
  return {"classify", "Find the archive that a file is most like.",
          "Prints the bits per byte that FILE costs under each archive's\n"
          "counts, a tab and the archive, the best first.\n"
          "\n"
          "Example:\n"
          "  tally classify message.eml spam.tly mail.tly",
          Make<ClassifyFile>};
}

}  // namespace tally::cli
