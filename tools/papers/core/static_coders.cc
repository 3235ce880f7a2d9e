#include "tools/papers/core/static_coders.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "tools/papers/core/arithmetic.h"

namespace tally::lab {
namespace {

class PrefixCoder final : public StaticCoder {
 public:
  explicit PrefixCoder(CodeTable (*make_code)(const Histogram&))
      : make_code_(make_code) {}

  CodeTable CodeFor(const Histogram& counts) const override {
    return make_code_(counts);
  }

  absl::Status EncodeData(std::string_view text, const Histogram& counts,
                          Encoding& out) const override {
    std::array<Codeword, 256> words;
    for (const auto& [byte, word] : CodeFor(counts)) words[byte] = word;
    for (const uint8_t byte : text) words[byte].WriteTo(out.bits);
    return absl::OkStatus();
  }

  absl::Status DecodeData(BitReader& in, const Histogram& counts, uint32_t size,
                          std::string& text) const override {
    ASSIGN_OR_RETURN(const CodeTree tree, CodeTree::FromTable(CodeFor(counts)));
    while (text.size() < size) {
      const uint16_t byte = tree.Read(in);
      if (!in.ok()) break;
      text.push_back(static_cast<char>(byte));
    }
    return absl::OkStatus();
  }

 private:
  CodeTable (*make_code_)(const Histogram&);
};

class ByteShares {
 public:
  explicit ByteShares(const Histogram& counts) {
    std::partial_sum(counts.begin(), counts.end(), below_.begin() + 1);
  }

  Share Of(uint8_t byte) const {
    return {below_[byte], below_[byte + 1], below_.back()};
  }

  uint8_t ByteAt(uint64_t target) const {
    return std::upper_bound(below_.begin(), below_.end(), target) -
           below_.begin() - 1;
  }

 private:
  std::array<uint32_t, 257> below_{};
};

class StaticArithmeticCoder final : public StaticCoder {
 public:
  absl::Status EncodeData(std::string_view text, const Histogram& counts,
                          Encoding& out) const override {
    const ByteShares shares(counts);
    ArithmeticEncoder encoder(out.bits);
    for (const uint8_t byte : text) encoder.Encode(shares.Of(byte));
    encoder.Finish();
    return absl::OkStatus();
  }

  absl::Status DecodeData(BitReader& in, const Histogram& counts, uint32_t size,
                          std::string& text) const override {
    const ByteShares shares(counts);
    ArithmeticDecoder decoder(in);
    while (text.size() < size && in.ok()) {
      const uint8_t byte = shares.ByteAt(decoder.Target(size));
      decoder.Consume(shares.Of(byte));
      text.push_back(static_cast<char>(byte));
    }
    decoder.Finish();
    return absl::OkStatus();
  }
};

}  // namespace

absl::Status StaticCoder::Encode(std::string_view text, Encoding& out) const {
  const Histogram counts = HistogramOf(text);
  WriteHistogram(counts, out.bits);
  out.EndHeader();
  return EncodeData(text, counts, out);
}

absl::Status StaticCoder::Decode(BitReader& in, uint32_t size,
                                 std::string& text) const {
  const Histogram counts = ReadHistogram(in, size);
  if (!in.ok()) return Malformed("bad byte counts");
  return DecodeData(in, counts, size, text);
}

StaticCoderPtr MakePrefixCoder(CodeTable (*make_code)(const Histogram&)) {
  return std::make_unique<PrefixCoder>(make_code);
}

StaticCoderPtr MakeStaticArithmeticCoder() {
  return std::make_unique<StaticArithmeticCoder>();
}

}  // namespace tally::lab
