#include "tools/papers/core/arithmetic.h"

#include <algorithm>
#include <bit>

namespace tally::lab {
namespace {

constexpr uint64_t kWholeInterval = uint64_t{1} << CodingInterval::kBits;
constexpr uint64_t kQuarterInterval = kWholeInterval / 4;

}  // namespace

CodingInterval::Rescaling CodingInterval::Narrow(Share share) {
  const uint64_t unit = Unit(share.total);
  high_ = low_ + unit * share.end - 1;
  low_ += unit * share.begin;

  Rescaling shift;
  shift.settled_bits = kBits - BitsFor(low_ ^ high_);
  shift.settled = low_ >> (kBits - shift.settled_bits);
  low_ = (low_ << shift.settled_bits) % kWholeInterval;
  high_ = (((high_ + 1) << shift.settled_bits) - 1) % kWholeInterval;
  while (low_ >= kQuarterInterval && high_ < 3 * kQuarterInterval) {
    low_ = 2 * (low_ - kQuarterInterval);
    high_ = 2 * (high_ - kQuarterInterval) + 1;
    ++shift.straddles;
  }
  return shift;
}

void ArithmeticEncoder::Encode(Share share) {
  const CodingInterval::Rescaling shift = interval_.Narrow(share);
  if (shift.settled_bits > 0) {
    const int rest = shift.settled_bits - 1;
    WriteResolved(shift.settled >> rest);
    out_.Write(shift.settled & ((uint64_t{1} << rest) - 1), rest);
  }
  straddles_ += shift.straddles;
}

void ArithmeticEncoder::Finish() {
  ++straddles_;
  WriteResolved(interval_.low() >= kQuarterInterval);
}

void ArithmeticEncoder::WriteResolved(bool bit) {
  out_.Write(bit, 1);
  out_.WriteRun(!bit, straddles_);
  straddles_ = 0;
}

ArithmeticDecoder::ArithmeticDecoder(BitReader& in)
    : in_(in), ahead_(in), above_low_(ahead_.Read(CodingInterval::kBits)) {}

uint64_t ArithmeticDecoder::Target(uint64_t total) const {
  // Only damage points into the sliver that rounding gives to no symbol.
  return std::min(above_low_ / interval_.Unit(total), total - 1);
}

void ArithmeticDecoder::Consume(Share share) {
  above_low_ -= interval_.Unit(share.total) * share.begin;
  const CodingInterval::Rescaling shift = interval_.Narrow(share);
  const int width = shift.settled_bits + shift.straddles;
  above_low_ = above_low_ << width | ahead_.Read(width);
  in_.Skip(width);
}

}  // namespace tally::lab
