#include "tools/tally/range_flags.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace tally::cli {
namespace {

using RangeUnit = ContentRange::Unit;

// Digits alone, with no sign.
std::optional<uint64_t> RangeNumber(const std::string& typed) {
  uint64_t number = 0;
  if (!std::ranges::all_of(typed, absl::ascii_isdigit) ||
      !absl::SimpleAtoi(typed, &number)) {
    return std::nullopt;
  }
  return number;
}

absl::Status BadRange(const std::string& typed, const char* fault) {
  return absl::InvalidArgumentError(absl::StrCat("'", typed, "' ", fault));
}

absl::StatusOr<ContentRange> ParseLineCount(const std::string& typed,
                                            bool from_end) {
  const std::optional<uint64_t> count = RangeNumber(typed);
  if (!count) return BadRange(typed, "is not a number of lines");
  return ContentRange{RangeUnit::kLines, 0, *count, from_end};
}

absl::StatusOr<ContentRange> ParseBounds(const std::string& typed,
                                         RangeUnit unit) {
  const uint64_t least = unit == RangeUnit::kLines ? 1 : 0;
  const size_t colon = std::min(typed.find(':'), typed.size());
  const std::optional<uint64_t> first =
      colon == 0 ? least : RangeNumber(typed.substr(0, colon));
  const std::optional<uint64_t> last =
      colon + 1 >= typed.size() ? ContentRange().end
                                : RangeNumber(typed.substr(colon + 1));
  if (colon == typed.size() || !first || !last) {
    return BadRange(typed, "is not a range, such as 10:20, 10: or :20");
  }
  if (*first < least)
    return BadRange(typed, "is not a range: lines start at 1");
  if (*last < *first) return BadRange(typed, "ends before it begins");
  return ContentRange{unit, *first - least, *last};
}

}  // namespace

void RangeFlags::Declare(Arguments& arguments) {
  arguments.Option("--head", "N", "Print only the first N lines",
                   [this](const std::string& typed) {
                     return Take("--head", ParseLineCount(typed, false));
                   });
  arguments.Option("--tail", "N", "Print only the last N lines",
                   [this](const std::string& typed) {
                     return Take("--tail", ParseLineCount(typed, true));
                   });
  arguments.Option(
      "--lines", "A:B", "Print only lines A to B, both included, from 1",
      [this](const std::string& typed) {
        return Take("--lines", ParseBounds(typed, RangeUnit::kLines));
      });
  arguments.Option(
      "--bytes", "A:B", "Print only the bytes from offset A up to B, from 0",
      [this](const std::string& typed) {
        return Take("--bytes", ParseBounds(typed, RangeUnit::kBytes));
      });
  arguments.Later("--head,--tail,--lines,--bytes");
}

absl::Status RangeFlags::Take(const char* flag,
                              absl::StatusOr<ContentRange> range) {
  if (given() && flag_ != flag) {
    return absl::InvalidArgumentError("does not go with " + flag_);
  }
  flag_ = flag;
  ASSIGN_OR_RETURN(range_, std::move(range));
  return absl::OkStatus();
}

}  // namespace tally::cli
