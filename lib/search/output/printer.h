// The interface of the text, JSON and record printers.

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "absl/time/time.h"
#include "format/status.h"
#include "lib/include/tally/print.h"
#include "lib/include/tally/search.h"
#include "lib/search/output/searcher.h"
#include "lib/search/output/sink.h"
#include "lib/search/output/totals.h"
#include "lib/search/pattern/matcher.h"

namespace tally {

struct PrintedLine {
  std::string_view text;  // With its newline, if it has one.
  uint64_t offset = 0;
  uint64_t number = 0;             // Right only if the options ask for it.
  bool selected = false;           // Or else it is context.
  std::span<const Span> matches;   // If the printer wants them.
  std::optional<absl::Time> time;  // As in FoundLine.
};

// Gathers small writes for a sink, and keeps its first failure.
class PrintBuffer {
 public:
  explicit PrintBuffer(ResultSink& sink) : sink_(sink) {}

  void Put(std::string_view bytes) {
    total_ += bytes.size();
    if (bytes.size() > kCapacity - pending_.size()) return PutAfterFlush(bytes);
    pending_ += bytes;
  }
  void Put(char byte) { Put({&byte, 1}); }
  void PutNumber(uint64_t number);

  absl::Status Flush();
  // Forgets any failure, and what was not flushed.
  void Reset();

  ResultSink& sink() { return sink_; }
  const absl::Status& status() const { return status_; }
  uint64_t total() const { return total_; }  // Since Reset.

 private:
  static constexpr size_t kCapacity = 32 << 10;

  void PutAfterFlush(std::string_view bytes);

  ResultSink& sink_;
  std::string pending_;
  uint64_t total_ = 0;
  absl::Status status_;
};

// Writes one member's results after another.
class Printer {
 public:
  virtual ~Printer() = default;

  virtual bool wants_matches() const = 0;

  virtual void Begin(const Subject& subject) = 0;
  // Comes before each run of lines that does not follow on from the last.
  virtual absl::Status OpenGroup(bool first_in_member) = 0;
  virtual absl::Status Print(const PrintedLine& line) = 0;
  // `lines_hidden` says that the member's lines were not printed as it is
  // binary. Adds to `totals` what only a printer knows.
  virtual absl::Status End(bool lines_hidden, SearchTotals& totals) = 0;
};

// These keep a reference to `out`.
std::unique_ptr<Printer> MakeTextPrinter(const LineOptions& lines,
                                         const PrintOptions& options,
                                         PrintBuffer& out);
std::unique_ptr<Printer> MakeJsonPrinter(PrintBuffer& out);

// Whether `report` lists the name of a member, given whether it has a selected
// line.
inline bool ListsName(Report report, bool found) {
  return report == (found ? Report::kNameIfFound : Report::kNameIfAbsent);
}

// "archive:member", or the member's name alone.
std::string FullName(const Subject& subject);

}  // namespace tally
