#include "tools/papers/camzip/model_coder.h"

#include <numeric>

#include "tools/papers/core/arithmetic.h"

namespace tally::lab {
namespace {

uint64_t TotalWeight(std::span<const uint64_t> weights) {
  return std::accumulate(weights.begin(), weights.end(), uint64_t{0});
}

class WritingChooser final : public Chooser {
 public:
  explicit WritingChooser(ArithmeticEncoder& encoder) : encoder_(encoder) {}

  size_t Weighted(std::span<const uint64_t> weights, size_t known) override {
    const uint64_t begin = TotalWeight(weights.first(known));
    encoder_.Encode({begin, begin + weights[known],
                     begin + TotalWeight(weights.subspan(known))});
    return known;
  }

  size_t Uniform(size_t count, size_t known) override {
    encoder_.Encode({known, known + 1, count});
    return known;
  }

 private:
  ArithmeticEncoder& encoder_;
};

class ReadingChooser final : public Chooser {
 public:
  explicit ReadingChooser(ArithmeticDecoder& decoder) : decoder_(decoder) {}

  size_t Weighted(std::span<const uint64_t> weights, size_t) override {
    const uint64_t total = TotalWeight(weights);
    const uint64_t target = decoder_.Target(total);
    size_t index = 0;
    uint64_t begin = 0;
    while (begin + weights[index] <= target) begin += weights[index++];
    decoder_.Consume({begin, begin + weights[index], total});
    return index;
  }

  size_t Uniform(size_t count, size_t) override {
    const uint64_t index = decoder_.Target(count);
    decoder_.Consume({index, index + 1, count});
    return index;
  }

 private:
  ArithmeticDecoder& decoder_;
};

}  // namespace

absl::Status ModelCoder::Encode(std::string_view text, Encoding& out) const {
  ArithmeticEncoder encoder(out.bits);
  WritingChooser chooser(encoder);
  const std::unique_ptr<ByteModel> model = NewModel();
  for (size_t i = 0; i < text.size(); ++i) {
    model->Code(text.substr(0, i), text[i], chooser);
  }
  encoder.Finish();
  return absl::OkStatus();
}

absl::Status ModelCoder::Decode(BitReader& in, uint32_t size,
                                std::string& text) const {
  ArithmeticDecoder decoder(in);
  ReadingChooser chooser(decoder);
  const std::unique_ptr<ByteModel> model = NewModel();
  text.reserve(size);  // The model keeps views of it.
  while (text.size() < size && in.ok()) {
    text.push_back(static_cast<char>(model->Code(text, 0, chooser)));
  }
  decoder.Finish();
  return absl::OkStatus();
}

}  // namespace tally::lab
