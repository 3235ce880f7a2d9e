#include "lib/search/questions/classify.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/input.h"
#include "tools/tally/json.h"
#include "tools/tally/question_flags.h"

namespace tally::cli {
namespace {

class Classify final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("FILE", "The file to place, or - for standard input",
                      file_);
    arguments.Operands("ARCHIVE", "One archive for each class",
                       Arguments::Need::kRequired, paths_);
    arguments.Number("--order", "The longest context, in bytes (default 6)",
                     kMaxOrder, [this](uint64_t order) { order_ = order; });
    flags_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    const Resources resources = ResourcesOf(job);
    ASSIGN_OR_RETURN(const Archives archives, flags_.Open(paths_));
    ASSIGN_OR_RETURN(const std::string text,
                     ReadInput(file_, resources.memory / 4));
    if (text.empty()) {
      return About(file_, absl::InvalidArgumentError("is empty"));
    }
    std::vector<std::pair<double, size_t>> costs;
    for (size_t i = 0; i < archives.size(); ++i) {
      ASSIGN_OR_RETURN(const double bits,
                       CostInBits(text, *archives[i], order_, resources));
      costs.emplace_back(bits / static_cast<double>(text.size()), i);
    }
    std::ranges::sort(costs);
    for (const auto& [cost, i] : costs) {
      RETURN_IF_ERROR(
          Print(flags_.json()
                    ? JsonObject()
                          .Real("bits_per_byte", cost)
                          .Bytes("archive", paths_[i])
                          .Line()
                    : absl::StrFormat("%.4f\t%s\n", cost, Escaped(paths_[i]))));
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
  uint32_t order_ = kDefaultOrder;
};

}  // namespace

CommandInfo ClassifyCommand() {
  return {"classify", "Find the archive that a file is most like.",
          "Prints the bits per byte that FILE costs under each archive's\n"
          "counts, a tab and the archive, the best first.\n"
          "\n"
          "Example:\n"
          "  tally classify message.eml spam.tly mail.tly",
          Make<Classify>};
}

}  // namespace tally::cli
