#include "tools/papers/camzip/packing.h"

#include <utility>

#include "tools/papers/core/huffman.h"

namespace tally::lab {
namespace {

constexpr int kPaddingCountBits = 3;

void PackBits(const BitWriter& data, Encoding& out) {
  out.prefix_bits = kPaddingCountBits;
  out.padding_bits = (8 - (kPaddingCountBits + data.size()) % 8) % 8;
  out.bits.Write(out.padding_bits, kPaddingCountBits);
  out.bits.Append(data);
  out.bits.WriteRun(false, out.padding_bits);
}

class PackedCoder final : public StaticCoder {
 public:
  explicit PackedCoder(StaticCoderPtr inner) : inner_(std::move(inner)) {}

  CodeTable CodeFor(const Histogram& counts) const override {
    return inner_->CodeFor(counts);
  }

  absl::Status EncodeData(std::string_view text, const Histogram& counts,
                          Encoding& out) const override {
    Encoding data;
    RETURN_IF_ERROR(inner_->EncodeData(text, counts, data));
    PackBits(data.bits, out);
    return absl::OkStatus();
  }

  absl::Status DecodeData(BitReader& in, const Histogram& counts, uint32_t size,
                          std::string& text) const override {
    const uint64_t padding = in.Read(kPaddingCountBits);
    RETURN_IF_ERROR(inner_->DecodeData(in, counts, size, text));
    in.Skip(padding);
    return absl::OkStatus();
  }

 private:
  StaticCoderPtr inner_;
};

absl::Status DescribePackedDigits(const Settings&, std::string_view text,
                                  Quantities& out) {
  ASSIGN_OR_RETURN(const BitWriter data, ParseDigits(text));
  Encoding packed;
  PackBits(data, packed);
  out.Add("bytes", packed.paper_bytes());
  out.Add("bitstring", packed.bits.Digits(0, packed.bits.size()));
  return absl::OkStatus();
}

}  // namespace

MethodPtr MakePacked(StaticCoderPtr coder) {
  return std::make_unique<PackedCoder>(std::move(coder));
}

MethodPtr MakePackedHuffman(const Settings&) {
  return MakePacked(MakePrefixCoder(HuffmanCode));
}

MethodPtr MakePackedArithmetic(const Settings&) {
  return MakePacked(MakeStaticArithmeticCoder());
}

MethodPtr MakeBitsToBytes(const Settings& settings) {
  return MakeMeasure(DescribePackedDigits, settings);
}

}  // namespace tally::lab
