#include "lib/search/questions/count.h"

#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/input.h"
#include "tools/tally/json.h"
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
    arguments.Switch("--by-member",
                     "Print the count in each member that has one", by_member_);
    flags_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    const Resources resources = ResourcesOf(job);
    RETURN_IF_ERROR(TakePatterns());
    ASSIGN_OR_RETURN(const Archives archives, flags_.Open(operands_));
    RETURN_IF_ERROR(by_member_ ? PrintByMember(archives, resources)
                               : PrintTotals(archives, resources));
    return Exit::kSuccess;
  }

  ArchiveOperand archive_operand() const override {
    return {.place = files_.empty() ? 1U : 0U, .more_follow = true};
  }

 private:
  struct Pattern {
    std::string typed;
    std::string decoded;     // With --hex.
    std::vector<bool> wild;  // Empty if there is no wildcard in it.
  };

  std::string_view BytesOf(const Pattern& pattern) const {
    return hex_ ? pattern.decoded : pattern.typed;
  }

  Mask MaskOf(const Pattern& pattern) const {
    std::vector<bool> wild = pattern.wild;
    wild.resize(BytesOf(pattern).size());
    return {std::string(BytesOf(pattern)), std::move(wild)};
  }

  absl::Status TakePatterns() {
    if (files_.empty()) {
      RETURN_IF_ERROR(Add(std::move(operands_.front())));
      operands_.erase(operands_.begin());
      if (!BytesOf(patterns_[0]).empty()) return absl::OkStatus();
      return absl::InvalidArgumentError("the pattern is empty");
    }
    if (by_member_) {
      return absl::InvalidArgumentError(
          "--by-member takes one PATTERN, not -f");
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
    Pattern& pattern = patterns_.emplace_back(Pattern{std::move(typed)});
    if (hex_) return DecodeHex(pattern);
    if (wildcard_ && pattern.typed.find(*wildcard_) != std::string::npos) {
      for (const char byte : pattern.typed) {
        pattern.wild.push_back(byte == *wildcard_);
      }
    }
    return absl::OkStatus();
  }

  // Spaces may part the bytes, as they do in a dump.
  absl::Status DecodeHex(Pattern& pattern) const {
    absl::string_view rest = pattern.typed;
    while (!(rest = absl::StripLeadingAsciiWhitespace(rest)).empty()) {
      const absl::string_view digits = rest.substr(0, 2);
      rest.remove_prefix(digits.size());
      if (wildcard_ && digits == std::string(2, *wildcard_)) {
        pattern.wild.resize(pattern.decoded.size());
        pattern.wild.push_back(true);
        pattern.decoded.push_back('\0');
      } else if (digits.size() == 2 && absl::ascii_isxdigit(digits[0]) &&
                 absl::ascii_isxdigit(digits[1])) {
        pattern.decoded += absl::HexStringToBytes(digits);
      } else {
        return absl::InvalidArgumentError(
            absl::StrCat("'", digits, "' is not a pair of hex digits"));
      }
    }
    return absl::OkStatus();
  }

  absl::Status PrintTotals(Archives archives,
                           const Resources& resources) const {
    std::vector<std::string_view> strings;
    std::vector<Mask> masks;
    for (const Pattern& pattern : patterns_) {
      if (pattern.wild.empty()) {
        strings.push_back(BytesOf(pattern));
      } else {
        masks.push_back(MaskOf(pattern));
      }
    }
    ASSIGN_OR_RETURN(const std::vector<uint64_t> of_strings,
                     CountStrings(archives, strings, resources));
    ASSIGN_OR_RETURN(const std::vector<uint64_t> of_masks,
                     CountMasks(archives, masks, resources));
    auto of_string = of_strings.begin();
    auto of_mask = of_masks.begin();
    for (const Pattern& pattern : patterns_) {
      const uint64_t count = pattern.wild.empty() ? *of_string++ : *of_mask++;
      RETURN_IF_ERROR(flags_.json()
                          ? flags_.PrintCounted(count, "pattern", pattern.typed)
                          : Print(absl::StrCat(count, "\n")));
    }
    return absl::OkStatus();
  }

  absl::Status PrintByMember(Archives archives,
                             const Resources& resources) const {
    for (const Archive* archive : archives) {
      ASSIGN_OR_RETURN(
          const std::vector<MemberCount> members,
          CountByMember(*archive, MaskOf(patterns_[0]), resources));
      const std::string label =
          archives.size() > 1 ? archive->name() + ":" : "";
      for (const auto& [path, count] : members) {
        RETURN_IF_ERROR(flags_.json()
                            ? Print(JsonObject()
                                        .Number("count", count)
                                        .Bytes("archive", archive->name())
                                        .Bytes("path", path)
                                        .Line())
                            : flags_.PrintCounted(count, "path", label + path));
      }
    }
    return absl::OkStatus();
  }

  QuestionFlags flags_;
  std::vector<std::string> operands_;
  std::vector<std::string> files_;
  bool hex_ = false;
  bool by_member_ = false;
  std::optional<char> wildcard_;
  std::vector<Pattern> patterns_;
};

}  // namespace

CommandInfo CountCommand() {
  return {"count", "Count the occurrences of some bytes.",
          "Overlapping occurrences all count, and several archives add up. A\n"
          "count of zero still exits 0. In FILE, an empty line counts zero.\n"
          "\n"
          "Example:\n"
          "  tally count spin_lock linux.tly",
          Make<CountPatterns>};
}

}  // namespace tally::cli
