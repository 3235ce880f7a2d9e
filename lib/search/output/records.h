// Lines as values, for a program. On their way they are bytes like any other
// output, so they are held, ordered and sorted in the same way.

#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lib/include/tally/query.h"
#include "lib/search/output/printer.h"
#include "lib/search/output/sink.h"

namespace tally {

// Keeps a reference to `out`.
std::unique_ptr<Printer> MakeRecordPrinter(PrintBuffer& out);

// Gives `found` the lines of a search that has LineOptions::records.
class LineSink final : public ResultSink {
 public:
  using Consumer = std::function<absl::Status(const FoundLine&)>;

  explicit LineSink(Consumer found) : found_(std::move(found)) {}

  absl::Status Write(std::string_view bytes) override;

  // The record printer makes neither of these calls.
  absl::Status OpenGroup(std::string_view) override { return absl::OkStatus(); }
  absl::Status BinaryMatches(std::string_view) override {
    return absl::OkStatus();
  }

 private:
  absl::Status Deliver(std::string_view record);

  const Consumer found_;
  std::string partial_;  // A record whose end is still to come.
  std::vector<FoundLine::Match> matches_;
};

}  // namespace tally
