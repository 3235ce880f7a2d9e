#include "lib/search/output/selector.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "lib/support/base/chars.h"

namespace tally {
namespace {

std::string_view FirstLine(std::string_view lines) {
  const size_t newline = lines.find('\n');
  return newline == std::string_view::npos ? lines
                                           : lines.substr(0, newline + 1);
}

// Counts each chunk in an 8-bit sum, which compilers vectorise.
uint64_t CountLines(std::string_view lines) {
  constexpr size_t kChunkBytes = 240;
  uint64_t count = !lines.empty() && !lines.ends_with('\n');
  for (size_t at = 0; at < lines.size(); at += kChunkBytes) {
    uint8_t newlines = 0;
    for (const char byte : lines.substr(at, kChunkBytes))
      newlines += byte == '\n';
    count += newlines;
  }
  return count;
}

}  // namespace

void LineSelector::Begin(uint64_t limit, bool print) {
  limit_ = limit;
  print_ = print;
  selected_ = 0;
  SkipTo(0, 0);
}

void LineSelector::SkipTo(uint64_t offset, uint64_t newlines) {
  offset_ = offset;
  newlines_ = newlines;
  after_left_ = 0;
  history_.clear();
  history_start_ = 0;
  history_lines_ = 0;
}

absl::Status LineSelector::Take(std::string_view lines) {
  if (clock_ != nullptr) clock_->BeginLines(lines);
  while (!lines.empty() && selected_ < limit_) {
    ASSIGN_OR_RETURN(const std::optional<Span> found, FindLine(lines));
    const Span match = found.value_or(Span{lines.size(), lines.size()});
    std::string_view misses = lines.substr(0, match.begin);
    std::string_view hit = lines.substr(match.begin, match.size());
    if (options_.invert) {
      RETURN_IF_ERROR(Select(misses));
      RETURN_IF_ERROR(PassOver(misses));
      RETURN_IF_ERROR(PassOver(hit));
    } else {
      RETURN_IF_ERROR(PassOver(misses));
      RETURN_IF_ERROR(Select(hit));
    }
    lines.remove_prefix(match.end);
  }
  if (clock_ != nullptr) clock_->EndLines();
  // Past the limit, even a line that matches is only context.
  return PassOver(lines);
}

absl::Status LineSelector::TakeKnown(std::string_view lines, bool selected) {
  if (clock_ != nullptr) clock_->BeginLines(lines);
  if (selected && selected_ < limit_) RETURN_IF_ERROR(Select(lines));
  if (clock_ != nullptr) clock_->EndLines();
  return PassOver(lines);
}

absl::Status LineSelector::TakeEmptyLines(uint64_t count) {
  ASSIGN_OR_RETURN(const std::optional<Span> found, matcher_.FindLine("\n"));
  bool selected = found.has_value() != options_.invert;
  if (selected && clock_ != nullptr && selected_ < limit_) {
    ASSIGN_OR_RETURN(selected, clock_->Admits({}));
    if (selected) clock_->Select(std::min(count, limit_ - selected_));
  }
  if (selected) CountSelected(count);
  offset_ += count;
  return absl::OkStatus();
}

size_t LineSelector::BomLength(std::string_view lines, uint64_t offset) const {
  const bool marked =
      offset == 0 && !options_.raw && lines.starts_with(kUtf8Mark);
  return marked ? kUtf8Mark.size() : 0;
}

absl::StatusOr<std::optional<Span>> LineSelector::FindLine(
    std::string_view lines) const {
  const size_t mark = BomLength(lines, offset_);
  if (mark == 0) return matcher_.FindLine(lines);
  const size_t first = FirstLine(lines).size();
  ASSIGN_OR_RETURN(const bool matches,
                   matcher_.MatchesMarked(lines.substr(0, first), mark));
  if (matches) return Span{0, first};
  ASSIGN_OR_RETURN(const std::optional<Span> found,
                   matcher_.FindLine(lines.substr(first)));
  if (!found) return found;
  return Span{first + found->begin, first + found->end};
}

absl::Status LineSelector::FindMatches(std::string_view line, uint64_t offset) {
  RETURN_IF_ERROR(matcher_.FindMatches(line, matches_, empty_matches_));
  const size_t mark = BomLength(line, offset);
  const auto takes_mark = [mark](Span match) {
    return match.begin < mark && !match.empty();
  };
  if (mark == 0 || std::ranges::any_of(matches_, takes_mark)) {
    return absl::OkStatus();
  }
  std::vector<Span> unmarked;
  RETURN_IF_ERROR(
      matcher_.FindMatches(line.substr(mark), unmarked, empty_matches_));
  if (unmarked.empty()) return absl::OkStatus();
  for (Span& match : unmarked) match = {match.begin + mark, match.end + mark};
  matches_ = std::move(unmarked);
  return absl::OkStatus();
}

absl::Status LineSelector::Select(std::string_view& lines) {
  if (clock_ == nullptr) return SelectAtAnyTime(lines);
  while (!lines.empty() && selected_ < limit_) {
    std::string_view line = FirstLine(lines);
    lines.remove_prefix(line.size());
    ASSIGN_OR_RETURN(const bool admitted, clock_->Admits(line));
    if (admitted) clock_->Select(1);
    RETURN_IF_ERROR(admitted ? SelectAtAnyTime(line) : PassOver(line));
  }
  return absl::OkStatus();
}

absl::Status LineSelector::SelectAtAnyTime(std::string_view& lines) {
  if (!print_) {
    CountSelected(CountLines(lines));
    offset_ += std::exchange(lines, {}).size();
    return absl::OkStatus();
  }
  if (lines.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(OpenGroup());
  for (; !lines.empty() && selected_ < limit_; ++selected_) {
    RETURN_IF_ERROR(PrintFirst(lines, /*selected=*/true));
  }
  after_left_ = options_.after;
  return absl::OkStatus();
}

absl::Status LineSelector::PassOver(std::string_view lines) {
  for (; after_left_ > 0 && !lines.empty(); --after_left_) {
    RETURN_IF_ERROR(PrintFirst(lines, /*selected=*/false));
  }
  offset_ += lines.size();
  if (!print_ || lines.empty() || selected_ == limit_) return absl::OkStatus();
  if (numbers_lines_) newlines_ += CountLines(lines);
  if (options_.before > 0) KeepAsContext(lines);
  return absl::OkStatus();
}

void LineSelector::KeepAsContext(std::string_view lines) {
  size_t start = lines.size();
  uint64_t count = 0;
  for (; count < options_.before && start > 0; ++count) {
    const void* newline = memrchr(lines.data(), '\n', start - 1);
    start = newline == nullptr
                ? 0
                : static_cast<const char*>(newline) + 1 - lines.data();
  }
  for (; history_lines_ + count > options_.before; --history_lines_) {
    history_start_ = history_.find('\n', history_start_) + 1;
  }
  // Erasing only once half is dropped keeps the copying linear.
  if (history_start_ >= history_.size() - history_start_) {
    history_.erase(0, std::exchange(history_start_, 0));
  }
  history_ += lines.substr(start);
  history_lines_ += count;
}

// Prints what comes before a selected line.
absl::Status LineSelector::OpenGroup() {
  std::string_view before = std::string_view(history_).substr(history_start_);
  offset_ -= before.size();
  newlines_ -= history_lines_;
  if (selected_ == 0 || offset_ != printed_until_) {
    RETURN_IF_ERROR(printer_.OpenGroup(/*first_in_member=*/selected_ == 0));
  }
  while (!before.empty()) {
    RETURN_IF_ERROR(PrintFirst(before, /*selected=*/false));
  }
  SkipTo(offset_, newlines_);
  return absl::OkStatus();
}

absl::Status LineSelector::PrintFirst(std::string_view& lines, bool selected) {
  PrintedLine line = {FirstLine(lines), offset_, ++newlines_, selected};
  lines.remove_prefix(line.text.size());
  offset_ += line.text.size();
  printed_until_ = offset_;
  if (clock_ != nullptr) line.time = clock_->selected_time();
  if (selected != options_.invert && printer_.wants_matches()) {
    RETURN_IF_ERROR(FindMatches(line.text, line.offset));
    line.matches = matches_;
  }
  return printer_.Print(line);
}

}  // namespace tally
