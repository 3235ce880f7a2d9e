#include "tools/tally/wording.h"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "tools/tally/status.h"

namespace tally::cli {
namespace {

// Insertions, deletions, substitutions and swaps of neighbours.
size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<std::vector<size_t>> cost(a.size() + 1,
                                        std::vector<size_t>(b.size() + 1));
  std::iota(cost[0].begin(), cost[0].end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    cost[i][0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                             cost[i - 1][j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

}  // namespace

std::string HelpRow(std::string_view name, std::string_view meaning) {
  constexpr size_t kIndent = 27;
  constexpr size_t kWidth = 79;
  std::string rows;
  std::string line = absl::StrCat("  ", ToAbsl(name), " ");
  bool has_words = line.size() > kIndent;
  for (const absl::string_view word : absl::StrSplit(
           ToAbsl(meaning), absl::ByAnyChar(" \n"), absl::SkipEmpty())) {
    if (has_words &&
        (line.back() == ' ' || line.size() + word.size() >= kWidth)) {
      if (line.back() == ' ') line.pop_back();
      rows += std::exchange(line, "") + '\n';
    }
    line.resize(std::max(line.size(), kIndent), ' ');
    absl::StrAppend(&line, " ", word);
    has_words = true;
  }
  return rows + line + '\n';
}

std::string DidYouMean(std::string_view typed,
                       std::span<const std::string> known) {
  constexpr size_t kLongestCompared = 40;
  if (typed.size() > kLongestCompared) return "";
  size_t least = typed.size() > 4 ? 3 : 2;
  std::string advice;
  for (const std::string& name : known) {
    const size_t distance = typed.size() > 1 && name.starts_with(typed)
                                ? 1
                                : EditDistance(typed, name);
    if (distance >= least) continue;
    least = distance;
    advice = absl::StrCat("; did you mean '", name, "'?");
  }
  return advice;
}

std::string ShellWord(std::string_view word) {
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) ||
           std::string_view("%+,-./:=@_").find(c) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain))
    return std::string(word);
  return absl::StrCat("'", absl::StrReplaceAll(ToAbsl(word), {{"'", "'\\''"}}),
                      "'");
}

std::string Grouped(uint64_t number) {
  std::string digits = absl::StrCat(number);
  for (size_t at = digits.size(); at > 3; at -= 3) digits.insert(at - 3, ",");
  return digits;
}

std::string Counted(uint64_t number, std::string_view noun) {
  return absl::StrCat(Grouped(number), " ", ToAbsl(noun),
                      number == 1 ? "" : "s");
}

std::string RoundedSize(uint64_t bytes) {
  if (bytes < 1000) return absl::StrCat(bytes, " B");
  auto size = static_cast<double>(bytes) / 1000;
  const char* unit = "kMGTPE";
  for (; size >= 999.5; ++unit) size /= 1000;
  return absl::StrFormat("%.*f %cB", size < 99.95 ? 1 : 0, size, *unit);
}

std::string RoundedTime(double seconds) {
  if (seconds < 9.95 && seconds != std::floor(seconds)) {
    return absl::StrFormat("%.1f s", seconds);
  }
  if (seconds < 119.5) return absl::StrFormat("%.0f s", seconds);
  if (seconds < 119.5 * 60) return absl::StrFormat("%.0f min", seconds / 60);
  return absl::StrFormat("%.1f h", seconds / 3600);
}

std::string LocalTime(int64_t seconds) {
  const std::time_t time = seconds;
  std::tm parts{};
  if (localtime_r(&time, &parts) == nullptr) {
    return absl::StrCat("@", seconds);
  }
  return absl::StrFormat("%04d-%02d-%02d %02d:%02d:%02d",
                         int64_t{parts.tm_year} + 1900, parts.tm_mon + 1,
                         parts.tm_mday, parts.tm_hour, parts.tm_min,
                         parts.tm_sec);
}

}  // namespace tally::cli
