// The result of searching one content, kept to be printed under other names.

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "format/status.h"
#include "lib/search/output/printer.h"

namespace tally {

// The calls that a printer got for one member.
struct Recording {
  struct Line {
    uint64_t offset = 0;
    uint64_t number = 0;
    size_t length = 0;       // In `text`.
    size_t match_count = 0;  // In `matches`.
    bool selected = false;
    bool opens_group = false;
  };

  std::vector<Line> lines;
  std::string text;
  std::vector<Span> matches;
  bool lines_hidden = false;
  SearchTotals totals;

  size_t bytes() const;
  // Makes the calls that follow Printer::Begin.
  absl::StatusOr<SearchTotals> Replay(Printer& printer) const;
};

// Passes every call on to another printer, and can record a member's.
class RecordingPrinter final : public Printer {
 public:
  explicit RecordingPrinter(std::unique_ptr<Printer> printer)
      : printer_(std::move(printer)) {}

  // Call it after Begin. A recording that outgrows `most_bytes` is dropped.
  void Record(size_t most_bytes);
  // Call it after End. Null if there is no recording.
  std::shared_ptr<const Recording> Take() { return std::move(recording_); }

  bool wants_matches() const override { return printer_->wants_matches(); }
  void Begin(const Subject& subject) override;
  absl::Status OpenGroup(bool first_in_member) override;
  absl::Status Print(const PrintedLine& line) override;
  absl::Status End(bool lines_hidden, SearchTotals& totals) override;

 private:
  const std::unique_ptr<Printer> printer_;
  std::shared_ptr<Recording> recording_;
  size_t most_bytes_ = 0;
  bool group_opened_ = false;  // Since the last line.
};

}  // namespace tally
