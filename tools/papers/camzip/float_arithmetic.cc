// Arithmetic coding with plain floating-point intervals (CamZIP §6). A double
// runs out of digits after a dozen bytes. So that whole files can be coded,
// this one writes a codeword shortly before that, and starts again from [0, 1).

#include <algorithm>
#include <array>
#include <cmath>

#include "tools/papers/core/static_coders.h"

namespace tally::lab {
namespace {

constexpr int kFractionBits = 53;
// No interval gets narrower, which leaves room for rounding at both ends.
constexpr double kNarrowestInterval = 0x1p-48;

struct FloatInterval {
  double lo = 0;
  double hi = 1;

  // The largest dyadic interval inside, which must not be empty.
  Codeword Dyadic() const {
    for (int length = 0;; ++length) {
      const double first = std::ceil(std::ldexp(lo, length));
      if (first + 1 <= std::ldexp(hi, length)) {
        return {static_cast<uint64_t>(first), length};
      }
    }
  }
};

class FloatModel {
 public:
  FloatModel(const Histogram& counts, double total) {
    uint32_t sum = 0;
    for (int byte = 0; byte < 256 && total > 0; ++byte) {
      sum += counts[byte];
      below_[byte + 1] = sum / total;
      if (counts[byte] > 0) rarest_ = std::min(rarest_, counts[byte] / total);
    }
  }

  FloatInterval Narrow(FloatInterval interval, uint8_t byte) const {
    return {Scale(interval, below_[byte]), Scale(interval, below_[byte + 1])};
  }

  // The byte whose part of `interval` holds `point`; -1 or 256 if none does.
  ptrdiff_t ByteAt(FloatInterval interval, double point) const {
    return std::partition_point(
               below_.begin(), below_.end(),
               [&](double below) { return Scale(interval, below) <= point; }) -
           below_.begin() - 1;
  }

  bool HasRoomForAnyByte(FloatInterval interval) const {
    return (interval.hi - interval.lo) * rarest_ >= kNarrowestInterval;
  }

 private:
  static double Scale(FloatInterval interval, double fraction) {
    return std::min(interval.hi,
                    interval.lo + (interval.hi - interval.lo) * fraction);
  }

  std::array<double, 257> below_{};
  double rarest_ = 1;
};

class FloatArithmeticCoder final : public StaticCoder {
 public:
  absl::Status EncodeData(std::string_view text, const Histogram& counts,
                          Encoding& out) const override {
    const FloatModel model(counts, text.size());
    uint64_t codewords = 0;
    for (size_t i = 0; i < text.size(); ++codewords) {
      FloatInterval interval;
      while (i < text.size() && model.HasRoomForAnyByte(interval)) {
        interval = model.Narrow(interval, text[i++]);
      }
      interval.Dyadic().WriteTo(out.bits);
    }
    out.notes.Add("intervals", codewords);
    return absl::OkStatus();
  }

  absl::Status DecodeData(BitReader& in, const Histogram& counts, uint32_t size,
                          std::string& text) const override {
    const FloatModel model(counts, size);
    while (text.size() < size && in.ok()) {
      const double point = std::ldexp(in.Peek(kFractionBits), -kFractionBits);
      FloatInterval interval;
      while (text.size() < size && model.HasRoomForAnyByte(interval)) {
        const ptrdiff_t byte = model.ByteAt(interval, point);
        if (byte < 0 || byte > 255) return Malformed("a codeword of no byte");
        interval = model.Narrow(interval, byte);
        text.push_back(static_cast<char>(byte));
      }
      in.Skip(interval.Dyadic().length);
    }
    return absl::OkStatus();
  }

  // The handout's experiment: one interval, narrowed until it is empty.
  absl::Status Describe(std::string_view text, Quantities& out) const override {
    const FloatModel model(HistogramOf(text), text.size());
    FloatInterval interval;
    for (size_t done = 1; done <= text.size(); ++done) {
      interval = model.Narrow(interval, text[done - 1]);
      if (done == 4) {
        out.AddDecimal("lo_after_4", interval.lo, 13);
        out.AddDecimal("hi_after_4", interval.hi, 13);
      }
      if (interval.hi <= interval.lo) {
        out.Add("empty_after", done);
        break;
      }
    }
    return absl::OkStatus();
  }
};

}  // namespace

MethodPtr MakeFloatArithmetic(const Settings&) {
  return std::make_unique<FloatArithmeticCoder>();
}

}  // namespace tally::lab
