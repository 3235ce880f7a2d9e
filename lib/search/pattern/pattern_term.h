// One term of a Matcher: some patterns, of which a line must match any.

#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <optional>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "lib/search/pattern/engine.h"
#include "lib/search/pattern/prefilter.h"

namespace tally {

// Its calls are those of Matcher. Thread-safe.
class PatternTerm {
 public:
  PatternTerm(Program program, bool crlf);

  absl::StatusOr<std::optional<Span>> FindLine(std::string_view text) const;
  absl::Status FindMatches(std::string_view line, std::vector<Span>& matches,
                           EmptyMatches empty) const;

  double CostPerByte() const;
  double CostPerCandidateByte() const { return program_.cost_per_byte; }
  const Requirement& requirement() const { return program_.requirement; }
  bool requirement_is_exact() const { return program_.requirement_is_exact; }

 private:
  struct alignas(64) Slot {
    std::mutex mutex;
    std::unique_ptr<Engine> engine;
  };
  class Lease;

  Line LineOf(std::string_view line) const;

  const Program program_;
  const std::optional<Prefilter> prefilter_;
  const bool crlf_;
  mutable std::array<Slot, 256> slots_;
};

}  // namespace tally
