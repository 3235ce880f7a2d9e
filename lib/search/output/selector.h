// Decides which lines of a member are selected, and which are their context.

#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "lib/include/tally/print.h"
#include "lib/include/tally/search.h"
#include "lib/search/output/line_clock.h"
#include "lib/search/output/printer.h"
#include "lib/search/pattern/matcher.h"

namespace tally {

// Takes a member's lines in order, and hands those to be shown to a printer.
class LineSelector {
 public:
  // With a clock, it selects only the lines that the clock admits.
  LineSelector(const Matcher& matcher, const LineOptions& options,
               const std::optional<PrintOptions>& print, Printer& printer,
               LineClock* clock)
      : matcher_(matcher),
        options_(options),
        printer_(printer),
        clock_(clock),
        numbers_lines_(!print || print->json || print->line_numbers),
        empty_matches_(
            print && (print->json || print->columns || print->line_per_match)
                ? EmptyMatches::kKeep
                : EmptyMatches::kOmit) {}

  // Starts a member. It selects at most `limit` lines, and only counts them
  // unless `print`.
  void Begin(uint64_t limit, bool print);

  // Whole lines. Only the member's last may lack its newline.
  absl::Status Take(std::string_view lines);
  // The same, if it is known that all of them are selected, or that none is.
  absl::Status TakeKnown(std::string_view lines, bool selected);
  // These two only if lines are not printed.
  absl::Status TakeEmptyLines(uint64_t count);
  void CountSelected(uint64_t count) {
    selected_ += std::min(count, limit_ - selected_);
  }
  // The next line is at `offset`, after `newlines` others.
  void SkipTo(uint64_t offset, uint64_t newlines);

  bool satisfied() const { return selected_ == limit_ && after_left_ == 0; }
  uint64_t selected() const { return selected_; }

 private:
  // The first line of `lines`, which start at `offset_`, that matches.
  absl::StatusOr<std::optional<Span>> FindLine(std::string_view lines) const;
  absl::Status FindMatches(std::string_view line, uint64_t offset);
  size_t BomLength(std::string_view lines, uint64_t offset) const;

  // These take lines that are all selected, or all not. Select removes from
  // `lines` as many as the limit allows.
  absl::Status Select(std::string_view& lines);
  absl::Status SelectAtAnyTime(std::string_view& lines);
  absl::Status PassOver(std::string_view lines);
  void KeepAsContext(std::string_view lines);
  absl::Status OpenGroup();
  // Prints the first of `lines`, and removes it.
  absl::Status PrintFirst(std::string_view& lines, bool selected);

  const Matcher& matcher_;
  const LineOptions& options_;
  Printer& printer_;
  LineClock* const clock_;
  const bool numbers_lines_;
  const EmptyMatches empty_matches_;

  uint64_t limit_ = 0;
  bool print_ = false;
  uint64_t selected_ = 0;
  // Of the next line. Newlines are counted only if numbers are printed.
  uint64_t offset_ = 0;
  uint64_t newlines_ = 0;

  uint64_t after_left_ = 0;     // Lines still to print for -A.
  uint64_t printed_until_ = 0;  // An offset.
  // The unprinted lines just before `offset_` that -B may ask for, from
  // `history_start_` on.
  std::string history_;
  size_t history_start_ = 0;
  uint64_t history_lines_ = 0;

  std::vector<Span> matches_;
};

}  // namespace tally
