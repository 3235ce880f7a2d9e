// Lossy coding by a smaller alphabet (Hunt §8): the counting trie of the bytes
// without their low bits. Each comes back as the middle of its range.

#include <cmath>

#include "tools/papers/hunt/trie_coder.h"

namespace tally::lab {
namespace {

class LossyCoder final : public Coder {
 public:
  explicit LossyCoder(uint32_t dropped_bits) : step_(1 << dropped_bits) {}

  absl::Status Encode(std::string_view text, Encoding& out) const override {
    std::string letters(text);
    for (char& byte : letters) byte = Reduce(byte);
    return trie_.Write(CountingTrie::Of(letters), out);
  }

  absl::Status Decode(BitReader& in, uint32_t size,
                      std::string& text) const override {
    absl::Status status = trie_.Decode(in, size, text);
    for (char& letter : text) letter = Expand(letter);
    return status;
  }

  std::string Restored(std::string_view text) const override {
    std::string restored(text);
    for (char& byte : restored) byte = Expand(Reduce(byte));
    return restored;
  }

  absl::Status Describe(std::string_view text, Quantities& out) const override {
    uint64_t largest = 0;
    double squares = 0;
    for (const uint8_t byte : text) {
      const int error = byte - static_cast<uint8_t>(Expand(Reduce(byte)));
      largest = std::max<uint64_t>(largest, std::abs(error));
      squares += error * error;
    }
    out.Add("max_error", largest);
    out.AddDecimal("rms_error",
                   text.empty() ? 0 : std::sqrt(squares / text.size()), 4);
    return absl::OkStatus();
  }

 private:
  char Reduce(uint8_t byte) const { return static_cast<char>(byte / step_); }
  char Expand(uint8_t letter) const {
    return static_cast<char>(letter * step_ + step_ / 2);
  }

  int step_;
  TrieCoder trie_{TrieBounds::kSuffix};
};

}  // namespace

MethodPtr MakeLossyTrie(const Settings& settings) {
  return std::make_unique<LossyCoder>(settings.numbers[0]);
}

}  // namespace tally::lab
