// Adaptive models that give a context's unseen bytes one joint weight (CamZIP
// §7). A bias on every count, an escape symbol and PPM differ only in that
// weight and in where an escape leads.

#include <array>
#include <bitset>
#include <cmath>
#include <optional>

#include "tools/papers/camzip/model_coder.h"
#include "tools/papers/core/contexts.h"

namespace tally::lab {
namespace {

struct Estimator {
  size_t longest = 0;  // The orders tried, from the first to the last.
  size_t shortest = 0;
  // Every count starts at 1 / bias_divisor. If zero, counts start at zero and
  // an escape counts once for each distinct follower: Moffat's method C.
  uint64_t bias_divisor = 0;
};

class EscapeModel final : public ByteModel {
 public:
  explicit EscapeModel(Estimator estimator) : estimator_(estimator) {}

  uint8_t Code(std::string_view history, uint8_t known,
               Chooser& chooser) override {
    ruled_out_.reset();
    tried_.clear();
    std::optional<uint8_t> byte;
    size_t order = std::min(estimator_.longest, history.size());
    do {
      tried_.push_back(&contexts_[ContextOf(history, order)]);
      byte = CodeSeen(*tried_.back(), known, chooser);
    } while (!byte && order-- > estimator_.shortest);
    if (!byte) byte = CodeUnseen(known, chooser);
    for (Followers* followers : tried_) CountFollower(*byte, *followers);
    return *byte;
  }

 private:
  // Nothing on an escape, which rules out these followers.
  std::optional<uint8_t> CodeSeen(const Followers& followers, uint8_t known,
                                  Chooser& chooser) {
    const uint64_t divisor = estimator_.bias_divisor;
    size_t seen = 0;
    size_t known_index = SIZE_MAX;
    for (const auto& [byte, count] : followers) {
      if (ruled_out_[byte]) continue;
      if (byte == known) known_index = seen;
      bytes_[seen] = byte;
      weights_[seen++] = divisor == 0 ? count : count * divisor + 1;
    }
    if (seen == 0) return std::nullopt;
    const size_t unseen = 256 - ruled_out_.count() - seen;
    weights_[seen] = divisor == 0 && unseen > 0 ? seen : unseen;
    const size_t index = chooser.Weighted({weights_.data(), seen + 1},
                                          std::min(known_index, seen));
    if (index < seen) return bytes_[index];
    for (size_t i = 0; i < seen; ++i) ruled_out_.set(bytes_[i]);
    return std::nullopt;
  }

  uint8_t CodeUnseen(uint8_t known, Chooser& chooser) {
    if (ruled_out_.none()) return chooser.Uniform(256, known);
    size_t unseen = 0;
    size_t known_index = 0;
    for (int byte = 0; byte < 256; ++byte) {
      if (byte == known) known_index = unseen;
      if (!ruled_out_[byte]) bytes_[unseen++] = byte;
    }
    return bytes_[chooser.Uniform(unseen, known_index)];
  }

  const Estimator estimator_;
  ContextTable<Followers> contexts_;

  // For the byte being coded.
  std::bitset<256> ruled_out_;
  std::vector<Followers*> tried_;
  std::array<uint8_t, 256> bytes_{};
  std::array<uint64_t, 257> weights_{};
};

// log2 of first * (first + 1) * ..., with `count` factors.
double LogRising(double first, uint32_t count) {
  double bits = 0;
  for (uint32_t i = 0; i < count; ++i) bits += std::log2(first + i);
  return bits;
}

class EscapeCoder final : public ModelCoder {
 public:
  explicit EscapeCoder(Estimator estimator) : estimator_(estimator) {}

  // With a bias, the ideal length depends on the final counts alone.
  absl::Status Describe(std::string_view text, Quantities& out) const override {
    if (estimator_.bias_divisor == 0) return absl::OkStatus();
    ContextTable<Followers> contexts;
    for (size_t i = 0; i < text.size(); ++i) {
      CountFollower(static_cast<uint8_t>(text[i]),
                    contexts[ContextOf(text.substr(0, i), estimator_.longest)]);
    }
    const double bias = 1.0 / estimator_.bias_divisor;
    double bits = 0;
    for (const Followers& followers : contexts.values()) {
      uint32_t total = 0;
      for (const auto& [byte, count] : followers) {
        bits -= LogRising(bias, count);
        total += count;
      }
      bits += LogRising(256 * bias, total);
    }
    out.AddDecimal("ideal_bits", bits, 1);
    return absl::OkStatus();
  }

 private:
  std::unique_ptr<ByteModel> NewModel() const override {
    return std::make_unique<EscapeModel>(estimator_);
  }

  Estimator estimator_;
};

MethodPtr MakeOneOrder(size_t order, uint64_t bias_divisor) {
  return std::make_unique<EscapeCoder>(Estimator{order, order, bias_divisor});
}

}  // namespace

MethodPtr MakeLaplace(const Settings& settings) {
  return MakeOneOrder(settings.numbers[0], 1);
}

MethodPtr MakeBiased(const Settings& settings) {
  return MakeOneOrder(settings.numbers[1], settings.numbers[0]);
}

MethodPtr MakeEscape(const Settings& settings) {
  return MakeOneOrder(settings.numbers[0], 0);
}

MethodPtr MakePpm(const Settings& settings) {
  return std::make_unique<EscapeCoder>(
      Estimator{.longest = settings.numbers[0]});
}

}  // namespace tally::lab
