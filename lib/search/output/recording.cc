#include "lib/search/output/recording.h"

#include <span>
#include <string_view>

namespace tally {

size_t Recording::bytes() const {
  return sizeof(Recording) + lines.capacity() * sizeof(Line) + text.capacity() +
         matches.capacity() * sizeof(Span);
}

absl::StatusOr<SearchTotals> Recording::Replay(Printer& printer) const {
  std::string_view text_left = text;
  std::span<const Span> matches_left = matches;
  for (const Line& line : lines) {
    if (line.opens_group) {
      RETURN_IF_ERROR(printer.OpenGroup(&line == lines.data()));
    }
    RETURN_IF_ERROR(
        printer.Print({.text = text_left.substr(0, line.length),
                       .offset = line.offset,
                       .number = line.number,
                       .selected = line.selected,
                       .matches = matches_left.first(line.match_count)}));
    text_left.remove_prefix(line.length);
    matches_left = matches_left.subspan(line.match_count);
  }
  SearchTotals replayed = totals;
  RETURN_IF_ERROR(printer.End(lines_hidden, replayed));
  return replayed;
}

void RecordingPrinter::Record(size_t most_bytes) {
  recording_ = std::make_shared<Recording>();
  most_bytes_ = most_bytes;
}

void RecordingPrinter::Begin(const Subject& subject) {
  recording_.reset();
  printer_->Begin(subject);
}

absl::Status RecordingPrinter::OpenGroup(bool first_in_member) {
  group_opened_ = true;
  return printer_->OpenGroup(first_in_member);
}

absl::Status RecordingPrinter::Print(const PrintedLine& line) {
  const bool opens_group = std::exchange(group_opened_, false);
  if (recording_ &&
      recording_->bytes() + line.text.size() + line.matches.size_bytes() >
          most_bytes_) {
    recording_.reset();
  }
  if (recording_) {
    recording_->lines.push_back({line.offset, line.number, line.text.size(),
                                 line.matches.size(), line.selected,
                                 opens_group});
    recording_->text += line.text;
    recording_->matches.insert(recording_->matches.end(), line.matches.begin(),
                               line.matches.end());
  }
  return printer_->Print(line);
}

absl::Status RecordingPrinter::End(bool lines_hidden, SearchTotals& totals) {
  if (recording_) {
    recording_->lines_hidden = lines_hidden;
    recording_->totals = totals;
  }
  return printer_->End(lines_hidden, totals);
}

}  // namespace tally
