// Adaptive arithmetic coding with any model. A model is written once, as a
// series of choices, and serves both the encoder and the decoder.

#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "tools/papers/core/coder.h"

namespace tally::lab {

// An encoder writes `known` and returns it. A decoder ignores `known` and
// returns what it reads.
class Chooser {
 public:
  virtual ~Chooser() = default;

  // An index, each as likely as its weight. The weights add up to between 1 and
  // 2^48, and the chosen one is not zero.
  virtual size_t Weighted(std::span<const uint64_t> weights, size_t known) = 0;
  // An index below `count`, all equally likely.
  virtual size_t Uniform(size_t count, size_t known) = 0;
};

class ByteModel {
 public:
  virtual ~ByteModel() = default;

  // Codes the byte after `history`, learns it, and returns it. In a decoder
  // `known` means nothing. The history stays where it is from call to call.
  virtual uint8_t Code(std::string_view history, uint8_t known,
                       Chooser& chooser) = 0;
};

class ModelCoder : public Coder {
 public:
  absl::Status Encode(std::string_view text, Encoding& out) const final;
  absl::Status Decode(BitReader& in, uint32_t size,
                      std::string& text) const final;

 private:
  virtual std::unique_ptr<ByteModel> NewModel() const = 0;
};

}  // namespace tally::lab
