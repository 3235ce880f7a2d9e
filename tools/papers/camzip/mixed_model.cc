// A blend of the estimates of all context lengths (CamZIP §7), as Witten and
// Bell interpolate: a context hands down to the next shorter one a part of its
// weight that grows with the number of its distinct followers.

#include <array>

#include "tools/papers/camzip/model_coder.h"
#include "tools/papers/core/contexts.h"

namespace tally::lab {
namespace {

class MixedModel final : public ByteModel {
 public:
  explicit MixedModel(size_t longest) : longest_(longest) {}

  uint8_t Code(std::string_view history, uint8_t known,
               Chooser& chooser) override {
    std::array<uint64_t, 256> weights{};
    uint64_t rest = uint64_t{1} << 46;
    mixed_.clear();
    for (size_t order = std::min(longest_, history.size()) + 1; order-- > 0;) {
      Followers& followers = contexts_[ContextOf(history, order)];
      mixed_.push_back(&followers);
      if (followers.empty()) continue;
      uint64_t parts = followers.size();
      for (const SymbolCount& follower : followers) parts += follower.count;
      const uint64_t part = rest / parts;
      for (const auto& [byte, count] : followers) weights[byte] += part * count;
      rest = part * followers.size();
    }
    for (uint64_t& weight : weights) weight += rest / 256 + 1;

    const uint8_t byte = chooser.Weighted(weights, known);
    for (Followers* followers : mixed_) CountFollower(byte, *followers);
    return byte;
  }

 private:
  const size_t longest_;
  ContextTable<Followers> contexts_;
  std::vector<Followers*> mixed_;
};

class MixedCoder final : public ModelCoder {
 public:
  explicit MixedCoder(size_t longest) : longest_(longest) {}

 private:
  std::unique_ptr<ByteModel> NewModel() const override {
    return std::make_unique<MixedModel>(longest_);
  }

  size_t longest_;
};

}  // namespace

MethodPtr MakeMixed(const Settings& settings) {
  return std::make_unique<MixedCoder>(settings.numbers[0]);
}

}  // namespace tally::lab
