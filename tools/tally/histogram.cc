#include "tools/tally/histogram.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "tools/tally/console.h"
#include "tools/tally/json.h"
#include "tools/tally/terminal.h"

namespace tally::cli {
namespace {

struct HistogramRow {
  std::string start;  // Empty for the lines without a time.
  uint64_t lines = 0;
};

// For people: with no more fields than change from one period to the next.
const char* ShortTimeFormat(absl::Duration period) {
  const auto is_whole = [&](absl::Duration unit) {
    return period % unit == absl::ZeroDuration();
  };
  if (is_whole(absl::Hours(24))) return "%E4Y-%m-%d";
  return is_whole(absl::Minutes(1)) ? "%E4Y-%m-%d %H:%M"
                                    : "%E4Y-%m-%d %H:%M:%S";
}

// Rounded up, so that one line shows beside a million.
std::string HistogramBar(double columns, bool utf8) {
  if (!utf8) return std::string(static_cast<size_t>(std::ceil(columns)), '#');
  constexpr const char* kEighths[] = {"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"};
  const auto eighths = static_cast<size_t>(std::ceil(8 * columns));
  std::string bar;
  for (size_t i = 0; i < eighths / 8; ++i) bar += "█";
  return bar + kEighths[eighths % 8];
}

absl::Status PrintWithBars(const std::vector<HistogramRow>& rows) {
  constexpr int kLeastBarColumns = 10;
  uint64_t most = 1;
  int label = 0;
  for (const HistogramRow& row : rows) {
    most = std::max(most, row.lines);
    label = std::max(label, static_cast<int>(row.start.size()));
  }
  const auto digits = static_cast<int>(std::to_string(most).size());
  const int room =
      std::max(Columns(STDOUT_FILENO) - label - digits - 4, kLeastBarColumns);
  const bool utf8 = LocaleIsUtf8();
  for (const auto& [start, lines] : rows) {
    const double share = static_cast<double>(lines) / static_cast<double>(most);
    RETURN_IF_ERROR(Print(absl::StrFormat(
        "%-*s  %*d%s%s\n", label, start.empty() ? "no time" : start, digits,
        lines, lines > 0 ? " " : "", HistogramBar(share * room, utf8))));
  }
  return absl::OkStatus();
}

std::string HistogramLine(const HistogramRow& row, bool json) {
  if (!json) {
    return absl::StrCat(row.start.empty() ? "-" : row.start, "\t", row.lines,
                        "\n");
  }
  JsonObject object;
  row.start.empty() ? object.Raw("start", "null")
                    : object.String("start", row.start);
  return object.Number("lines", row.lines).Line();
}

}  // namespace

absl::Status PrintHistogram(const Histogram& histogram, absl::Duration period,
                            absl::TimeZone zone, bool json) {
  const bool bars = !json && OutputIsTerminal();
  const char* format =
      bars ? ShortTimeFormat(period) : "%E4Y-%m-%dT%H:%M:%S%Ez";
  std::vector<HistogramRow> rows;
  if (histogram.undated_lines > 0)
    rows.push_back({"", histogram.undated_lines});
  for (const auto& [start, lines] : histogram.periods) {
    rows.push_back({absl::FormatTime(format, start, zone), lines});
  }
  if (bars) return PrintWithBars(rows);
  for (const HistogramRow& row : rows) {
    RETURN_IF_ERROR(Print(HistogramLine(row, json)));
  }
  return absl::OkStatus();
}

}  // namespace tally::cli
