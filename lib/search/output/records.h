// Results as values, for a program. They are serialised as records, so that
// they can be buffered, ordered and sorted like any other output.

#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "format/status.h"
#include "lib/include/tally/search.h"
#include "lib/search/output/printer.h"
#include "lib/search/output/sink.h"

namespace tally {

// Keeps a reference to `out`.
std::unique_ptr<Printer> MakeRecordPrinter(Report report, PrintBuffer& out);

// Takes a record printer's output, however it was cut, and gives `consume` one
// whole record at a time.
class RecordSink final : public ResultSink {
 public:
  using Consumer = std::function<absl::Status(std::string_view record)>;

  explicit RecordSink(Consumer consume) : consume_(std::move(consume)) {}

  absl::Status Write(std::string_view bytes) override;

  // The record printer makes neither of these calls.
  absl::Status OpenGroup(std::string_view) override { return absl::OkStatus(); }
  absl::Status BinaryMatches(std::string_view) override {
    return absl::OkStatus();
  }

 private:
  const Consumer consume_;
  std::string partial_;  // A record whose end is still to come.
};

// Replaces the lines and members of `batch` with those of whole `records`. They
// point into `records` and `matches`.
void ParseRecords(std::string_view records,
                  std::vector<FoundLine::Match>& matches, SearchBatch& batch);

}  // namespace tally
