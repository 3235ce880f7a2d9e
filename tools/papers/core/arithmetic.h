// The integer arithmetic coder under every model: that of Witten, Neal and
// Cleary, "Arithmetic coding for data compression", with 62-bit bounds.

#pragma once

#include <cstdint>

#include "tools/papers/core/bits.h"

namespace tally::lab {

// A symbol's share of the probability: [begin, end) out of `total`. It is not
// empty, and `total` is at most 2^48.
struct Share {
  uint64_t begin = 0;
  uint64_t end = 0;
  uint64_t total = 0;
};

// The interval that encoder and decoder narrow in step.
class CodingInterval {
 public:
  static constexpr int kBits = 62;

  // What narrowing shifted out.
  struct Rescaling {
    uint64_t settled = 0;  // The leading bits on which both ends agreed.
    int settled_bits = 0;
    int straddles = 0;  // Doublings about the middle, after those.
  };

  // Rounds inwards, so that the symbols' intervals never overlap.
  Rescaling Narrow(Share share);

  uint64_t low() const { return low_; }
  uint64_t Unit(uint64_t total) const { return (high_ - low_ + 1) / total; }

 private:
  uint64_t low_ = 0;
  uint64_t high_ = (uint64_t{1} << kBits) - 1;
};

class ArithmeticEncoder {
 public:
  explicit ArithmeticEncoder(BitWriter& out) : out_(out) {}

  void Encode(Share share);
  // Writes two more bits, after which any bits may follow.
  void Finish();

 private:
  void WriteResolved(bool bit);

  BitWriter& out_;
  CodingInterval interval_;
  uint64_t straddles_ = 0;
};

// Moves its reader past exactly the bits that the encoder wrote.
class ArithmeticDecoder {
 public:
  explicit ArithmeticDecoder(BitReader& in);

  // A point below `total` in the next symbol's share.
  uint64_t Target(uint64_t total) const;
  void Consume(Share share);
  void Finish() { in_.Skip(2); }

 private:
  BitReader& in_;
  BitReader ahead_;
  CodingInterval interval_;
  uint64_t above_low_;  // How far the code lies above the interval's low end.
};

}  // namespace tally::lab
