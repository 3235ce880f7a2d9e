// A run is a few neighbouring rows that the same LMS substring follows. They
// stay neighbours to the substring's end, so they are induced as one (as in
// Díaz-Domínguez and Navarro, "Efficient construction of the BWT for repetitive
// text using string compression").

#pragma once

#include <algorithm>
#include <cstdint>

#include "lib/index/sort/entry.h"
#include "lib/support/base/buffer.h"

namespace tally::sorting {

class Run {
 public:
  static constexpr uint32_t kRowBits = 32 - kValueBits;
  static constexpr uint32_t kMaxRows = (1U << kRowBits) - 1;

  explicit Run(uint32_t bits) : bits_(bits) {}
  // Any position that the same bytes follow will do.
  static Run Of(uint32_t position, uint32_t rows) {
    return Run(position << kRowBits | rows);
  }
  // One row at its true position, whose LMS substring holds a sample.
  static Run Sampled(uint32_t position) { return Of(position, 0); }

  uint32_t bits() const { return bits_; }
  uint32_t position() const { return bits_ >> kRowBits; }
  uint32_t rows() const { return std::max(bits_ & kMaxRows, 1U); }
  bool is_sampled() const { return (bits_ & kMaxRows) == 0; }

  // The prefixes one byte longer.
  Run Next() const { return Run(bits_ + (1U << kRowBits)); }

 private:
  uint32_t bits_;
};

// All the LMS prefixes of a text, sorted.
struct LmsRuns {
  Buffer<uint32_t> runs;  // The bits of each.
  uint32_t lms_count = 0;
  uint32_t marker_count = 0;  // These come first.
};

}  // namespace tally::sorting
