#include "lib/include/tally/overlap.h"

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/input.h"
#include "tools/tally/json.h"
#include "tools/tally/json_string.h"
#include "tools/tally/question_flags.h"

namespace tally::cli {
namespace {

constexpr uint64_t kMaxOverlapFileBytes = 256 << 20;

// Rounded to three places, but 0 and 1 mean none and all.
double PrintedShare(uint64_t covered, uint64_t bytes) {
  if (covered == 0) return 0;
  if (covered == bytes) return 1;
  return std::clamp(static_cast<double>(covered) / bytes, 0.001, 0.999);
}

class MeasureOverlap final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("FILE", "The texts, one a line, or - for standard input",
                      file_);
    arguments.Operands("ARCHIVE", "The archives to look in",
                       Arguments::Need::kRequired, paths_);
    arguments.Number("--min-length",
                     "The fewest bytes of a stretch that counts towards the "
                     "share (default 50)",
                     kMaxOverlapBytes,
                     [this](uint64_t bytes) { options_.min_length = bytes; });
    DeclareJsonString(arguments, options_.json_string);
    flags_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    if (options_.min_length == 0) {
      return absl::InvalidArgumentError("--min-length must be at least 1");
    }
    ASSIGN_OR_RETURN(const ReaderSet archives, flags_.Open(paths_));
    ASSIGN_OR_RETURN(const std::vector<std::string> lines, ReadTexts());
    options_.name_members = flags_.json();
    options_.job = job;
    ASSIGN_OR_RETURN(const auto overlaps,
                     FindOverlaps(archives, lines, options_));
    std::vector<CountQuery> absent;
    for (size_t i = 0; i < lines.size(); ++i) {
      RETURN_IF_ERROR(Print(flags_.json()
                                ? AsJson(archives, i, lines[i], overlaps[i])
                                : AsText(lines[i], overlaps[i])));
      if (!options_.json_string &&
          overlaps[i].longest.size() < lines[i].size()) {
        absent.push_back({lines[i]});
      }
    }
    HintAtJsonString(archives, absent, job);
    return Exit::kSuccess;
  }

  ArchiveOperand archive_operand() const override {
    return {.place = 1, .more_follow = true};
  }

 private:
  absl::StatusOr<std::vector<std::string>> ReadTexts() const {
    if (file_ != "-" && IsArchive(file_)) {
      return absl::InvalidArgumentError(
          file_ + ": is an archive; give the file of texts first");
    }
    ASSIGN_OR_RETURN(std::vector<std::string> lines,
                     ReadLines(file_, kMaxOverlapFileBytes));
    for (size_t i = 0; i < lines.size(); ++i) {
      if (lines[i].size() <= kMaxOverlapBytes) continue;
      return absl::InvalidArgumentError(
          absl::StrCat(file_, ":", i + 1, ": longer than the limit of ",
                       kMaxOverlapBytes >> 20, " MiB"));
    }
    return lines;
  }

  static std::string AsText(std::string_view line, const Overlap& overlap) {
    const OverlapSpan& longest = overlap.longest;
    return absl::StrFormat("%d\t%.3f\t%s\n", longest.size(),
                           PrintedShare(overlap.covered(), line.size()),
                           Escaped(line.substr(longest.begin, longest.size())));
  }

  static JsonObject SpanAsJson(const ReaderSet& archives,
                               const OverlapSpan& span) {
    JsonObject object;
    object.Number("begin", span.begin)
        .Number("end", span.end)
        .Bytes("archive", archives.name(span.archive))
        .Bytes("path", span.path);
    return object;
  }

  static std::string AsJson(const ReaderSet& archives, size_t index,
                            std::string_view line, const Overlap& overlap) {
    const OverlapSpan& longest = overlap.longest;
    std::string spans;
    for (const OverlapSpan& span : overlap.spans) {
      absl::StrAppend(&spans, spans.empty() ? "" : ",",
                      SpanAsJson(archives, span).Text());
    }
    const uint64_t covered = overlap.covered();
    return JsonObject()
        .Number("line", index + 1)
        .Number("bytes", line.size())
        .Number("covered", covered)
        .Real("share",
              covered == 0 ? 0 : static_cast<double>(covered) / line.size())
        .Raw("longest", longest.size() == 0
                            ? "null"
                            : SpanAsJson(archives, longest)
                                  .Number("length", longest.size())
                                  .Bytes("string", line.substr(longest.begin,
                                                               longest.size()))
                                  .Text())
        .Raw("spans", "[" + spans + "]")
        .Line();
  }

  QuestionFlags flags_;
  std::string file_;
  std::vector<std::string> paths_;
  OverlapOptions options_;
};

}  // namespace

CommandInfo OverlapCommand() {
  return {
      "overlap", "Measure how much of each line of a file the archives hold.",
      "Prints for each line: the bytes in its longest stretch that a member\n"
      "holds, the share of it that stretches of --min-length bytes cover,\n"
      "and that longest stretch, with tabs between. --json adds each\n"
      "stretch's place in the line, and a member that holds it.\n"
      "\n"
      "Example:\n"
      "  tally overlap --json-string questions.txt corpus.tly",
      Make<MeasureOverlap>};
}

}  // namespace tally::cli
