#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "lib/include/tally/questions.h"
#include "tools/tally/archive_operands.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/input.h"
#include "tools/tally/json.h"
#include "tools/tally/json_string.h"
#include "tools/tally/question_flags.h"

namespace tally::cli {
namespace {

constexpr uint64_t kMaxCountFileBytes = 64 << 20;

class CountPatterns final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operands("PATTERN ARCHIVE",
                       "The bytes to count, unless -f is given; then archives",
                       Arguments::Need::kRequired, operands_);
    arguments.Option("-f,--file", "FILE",
                     "Count each line of FILE, and print one number a line",
                     [this](const std::string& path) {
                       files_.push_back(path);
                       return absl::OkStatus();
                     });
    arguments.Switch("--hex", "Read patterns as hex digits", hex_);
    arguments.Option("--wildcard", "CHAR",
                     "Let CHAR stand for any byte; with --hex, CHAR twice",
                     [this](const std::string& typed) {
                       if (typed.size() != 1) {
                         return absl::InvalidArgumentError("needs one byte");
                       }
                       wildcard_ = typed[0];
                       return absl::OkStatus();
                     });
    arguments.Switch("-i,--ignore-case", "Ignore case, as grep -i does",
                     ignore_case_);
    arguments.Later("--ignore-case");
    DeclareJsonString(arguments, json_string_);
    arguments.Switch("--by-member",
                     "Print the count in each member that has one", by_member_);
    flags_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    RETURN_IF_ERROR(TakePatterns());
    const std::vector<FoundArchive> found = ExpandOperands(operands_);
    with_archive_ = NeedNames(found);
    ASSIGN_OR_RETURN(const ReaderSet archives, flags_.Open(found));
    if (!by_member_) {
      RETURN_IF_ERROR(PrintTotals(archives, job));
    } else if (files_.empty()) {
      RETURN_IF_ERROR(PrintByMember(archives, job));
    } else {
      RETURN_IF_ERROR(PrintEachByMember(archives, job));
    }
    if (!json_string_ && !hex_) HintAtJsonString(archives, absent_, job);
    return Exit::kSuccess;
  }

  ArchiveOperand archive_operand() const override {
    return {.place = files_.empty() ? 1U : 0U, .more_follow = true};
  }

 private:
  absl::Status TakePatterns() {
    if (files_.empty()) {
      RETURN_IF_ERROR(Add(std::move(operands_.front())));
      operands_.erase(operands_.begin());
      if (!patterns_[0].bytes.empty()) return absl::OkStatus();
      return absl::InvalidArgumentError("the pattern is empty");
    }
    for (const std::string& path : files_) {
      ASSIGN_OR_RETURN(std::vector<std::string> lines,
                       ReadLines(path, kMaxCountFileBytes));
      for (size_t i = 0; i < lines.size(); ++i) {
        const absl::Status added = Add(std::move(lines[i]));
        if (!added.ok()) return About(absl::StrCat(path, ":", i + 1), added);
      }
    }
    return absl::OkStatus();
  }

  absl::Status Add(std::string typed) {
    CountQuery& pattern = patterns_.emplace_back();
    pattern.ignore_case = ignore_case_;
    pattern.json_string = json_string_;
    if (hex_)
      return DecodeHex(typed_hex_.emplace_back(std::move(typed)), pattern);
    pattern.bytes = std::move(typed);
    if (wildcard_ && pattern.bytes.find(*wildcard_) != std::string::npos) {
      for (const char byte : pattern.bytes) {
        pattern.wild.push_back(byte == *wildcard_);
      }
    }
    return absl::OkStatus();
  }

  // Spaces may separate the bytes, as they do in a dump.
  absl::Status DecodeHex(absl::string_view rest, CountQuery& pattern) const {
    while (!(rest = absl::StripLeadingAsciiWhitespace(rest)).empty()) {
      const absl::string_view digits = rest.substr(0, 2);
      rest.remove_prefix(digits.size());
      if (wildcard_ && digits == std::string(2, *wildcard_)) {
        pattern.wild.resize(pattern.bytes.size());
        pattern.wild.push_back(true);
        pattern.bytes.push_back('\0');
      } else if (digits.size() == 2 && absl::ascii_isxdigit(digits[0]) &&
                 absl::ascii_isxdigit(digits[1])) {
        pattern.bytes += absl::HexStringToBytes(digits);
      } else {
        return absl::InvalidArgumentError(
            absl::StrCat("'", digits, "' is not a pair of hex digits"));
      }
    }
    return absl::OkStatus();
  }

  const std::string& Typed(size_t i) const {
    return hex_ ? typed_hex_[i] : patterns_[i].bytes;
  }

  absl::Status PrintTotals(const ReaderSet& archives, const JobOptions& job) {
    ASSIGN_OR_RETURN(const auto counts, CountEach(archives, patterns_, job));
    for (size_t i = 0; i < counts.size(); ++i) {
      RETURN_IF_ERROR(flags_.json()
                          ? flags_.PrintCounted(counts[i], "pattern", Typed(i))
                          : Print(absl::StrCat(counts[i], "\n")));
      if (counts[i] == 0) absent_.push_back(std::move(patterns_[i]));
    }
    return absl::OkStatus();
  }

  // With -f, it also says which pattern was counted.
  absl::Status PrintMember(const ReaderSet& archives, size_t pattern,
                           const MemberCount& member) const {
    const auto& [archive, path, count] = member;
    const std::string& name = archives.name(archive);
    if (flags_.json()) {
      JsonObject object;
      object.Number("count", count).Bytes("archive", name).Bytes("path", path);
      if (!files_.empty()) object.Bytes("pattern", Typed(pattern));
      return Print(object.Line());
    }
    const std::string label = with_archive_ ? name + ":" : "";
    return Print(absl::StrCat(
        count, "\t", Escaped(label + path),
        files_.empty() ? "" : "\t" + Escaped(Typed(pattern)), "\n"));
  }

  absl::Status PrintByMember(const ReaderSet& archives, const JobOptions& job) {
    absent_ = patterns_;
    const auto print = [&](const MemberCount& member) {
      absent_.clear();
      return PrintMember(archives, 0, member);
    };
    return VisitCountsByMember(archives, patterns_[0], print, job);
  }

  absl::Status PrintEachByMember(const ReaderSet& archives,
                                 const JobOptions& job) {
    ASSIGN_OR_RETURN(const auto lists,
                     CountEachByMember(archives, patterns_, job));
    for (size_t i = 0; i < lists.size(); ++i) {
      for (const MemberCount& member : lists[i]) {
        RETURN_IF_ERROR(PrintMember(archives, i, member));
      }
      if (lists[i].empty()) absent_.push_back(std::move(patterns_[i]));
    }
    return absl::OkStatus();
  }

  QuestionFlags flags_;
  std::vector<std::string> operands_;
  std::vector<std::string> files_;
  bool hex_ = false;
  bool ignore_case_ = false;
  bool json_string_ = false;
  bool by_member_ = false;
  bool with_archive_ = false;
  std::optional<char> wildcard_;
  std::vector<CountQuery> patterns_;
  std::vector<CountQuery> absent_;      // Those that have counted zero.
  std::vector<std::string> typed_hex_;  // With --hex, one for each pattern.
};

}  // namespace

CommandInfo CountCommand() {
  return {"count", "Count the occurrences of some bytes.",
          "Overlapping occurrences all count, and several archives add up. A\n"
          "count of zero still exits 0. In FILE, an empty line counts zero.\n"
          "With -f, --by-member prints a count, a path and the pattern.\n"
          "\n"
          "Example:\n"
          "  tally count spin_lock linux.tly",
          Make<CountPatterns>};
}

}  // namespace tally::cli
