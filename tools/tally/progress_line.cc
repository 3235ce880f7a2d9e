#include "tools/tally/progress_line.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

constexpr size_t kNarrowestBar = 8;
constexpr size_t kWidestBar = 40;

// A figure, which is padded so that the line stands still as it changes.
struct Figure {
  std::string text;
  size_t width = 0;
  int importance = 0;
};

bool HasTotal(const JobState& job) {
  return job.total > 0 && job.total >= job.done;
}

double Fraction(const JobState& job) {
  return static_cast<double>(job.done) / static_cast<double>(job.total);
}

std::vector<Figure> FiguresOf(const JobState& job) {
  std::string rate;
  std::string left;
  if (job.done > 0 && job.last_step.count() > 0) {
    rate = RoundedSize(std::llround(static_cast<double>(job.done) /
                                    job.last_step.count())) +
           "/s";
    if (HasTotal(job) && job.done < job.total) {
      const double seconds =
          (job.last_step / Fraction(job) - job.elapsed).count();
      left = RoundedTime(std::max(1.0, std::ceil(seconds))) + " left";
    }
  }
  if (!HasTotal(job)) {
    return {{RoundedSize(job.done), 7, 3}, {rate, 9, 2}};
  }
  return {{absl::StrCat(static_cast<int>(100 * Fraction(job)), "%"), 4, 3},
          {absl::StrCat(RoundedSize(job.done), " of ", RoundedSize(job.total)),
           18, 0},
          {rate, 9, 1},
          {left, 12, 2}};
}

std::string Joined(const std::vector<Figure>& figures) {
  return absl::StrJoin(
      figures, " ", [](std::string* out, const Figure& figure) {
        absl::StrAppendFormat(out, "%*s", figure.width, figure.text);
      });
}

std::string Bar(double fraction, size_t width, const LineStyle& style) {
  const auto filled =
      static_cast<size_t>(fraction * static_cast<double>(width));
  std::string bar = style.color ? "\033[32m" : "";
  for (size_t i = 0; i < filled; ++i) bar += style.utf8 ? "\u2588" : "#";
  if (style.color) bar += "\033[m";
  for (size_t i = filled; i < width; ++i) bar += style.utf8 ? "\u2591" : "-";
  return bar;
}

}  // namespace

std::string ProgressLine(const JobState& job, const LineStyle& style) {
  const size_t room = std::max(style.columns, 1) - 1;
  const std::string label = std::string(job.doing) + " ";
  const size_t lead = label.size() + (HasTotal(job) ? kNarrowestBar + 1 : 0);
  std::vector<Figure> figures = FiguresOf(job);
  const auto drop_least = [&figures] {
    figures.erase(std::ranges::min_element(figures, {}, &Figure::importance));
  };

  // The label and the bar matter more than the sizes, and less than the rest.
  if (HasTotal(job) && lead + Joined(figures).size() > room) drop_least();
  if (const std::string text = Joined(figures); lead + text.size() <= room) {
    if (!HasTotal(job)) return label + text;
    const size_t width =
        std::min(room - label.size() - text.size() - 1, kWidestBar);
    return absl::StrCat(label, Bar(Fraction(job), width, style), " ", text);
  }
  while (Joined(figures).size() > room) drop_least();
  return Joined(figures);
}

}  // namespace tally::cli
