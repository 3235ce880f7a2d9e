// Where a search's results go.

#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "format/status.h"

namespace tally {

// For use from one thread at a time. A failure ends the search.
class ResultSink {
 public:
  virtual ~ResultSink() = default;

  virtual absl::Status Write(std::string_view bytes) = 0;
  // Comes before a member's first group of lines. `separator` belongs in the
  // output unless this is the first such call of the whole search.
  virtual absl::Status OpenGroup(std::string_view separator) = 0;
  // grep says "NAME: binary file matches" on standard error.
  virtual absl::Status BinaryMatches(std::string_view name) = 0;
};

// The final sink of a search, which gets every member's results in order.
class OutputSink final : public ResultSink {
 public:
  using Consumer = std::function<absl::Status(std::string_view)>;

  OutputSink(Consumer write, Consumer binary_matches)
      : write_(std::move(write)), binary_matches_(std::move(binary_matches)) {}

  absl::Status Write(std::string_view bytes) override { return write_(bytes); }
  absl::Status OpenGroup(std::string_view separator) override;
  absl::Status BinaryMatches(std::string_view name) override {
    return binary_matches_(name);
  }

 private:
  Consumer write_;
  Consumer binary_matches_;
  bool opened_ = false;
};

// Keeps the results of members that are searched ahead of their turn.
class RecordingSink final : public ResultSink {
 public:
  absl::Status Write(std::string_view bytes) override;
  absl::Status OpenGroup(std::string_view separator) override;
  absl::Status BinaryMatches(std::string_view name) override;

  // Passes on all that it has recorded, and forgets it.
  absl::Status MoveTo(ResultSink& sink);

  size_t bytes() const { return bytes_.size(); }
  bool empty() const { return calls_.empty(); }

 private:
  struct Call {
    absl::Status (ResultSink::*method)(std::string_view);
    size_t length;  // Of its argument, in `bytes_`.
  };

  std::string bytes_;
  std::vector<Call> calls_;
};

}  // namespace tally
