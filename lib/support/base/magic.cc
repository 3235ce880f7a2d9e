#include "lib/support/base/magic.h"

namespace tally {
namespace {

// The block size, and then the mark of a block or of the end.
bool ContinuesBzip2(std::string_view rest) {
  if (rest.empty()) return false;
  const std::string_view mark = rest.substr(1, 6);
  return mark == "1AY&SY" || mark == "\x17\x72\x45\x38\x50\x90";
}

// A valid width of codes.
bool ContinuesCompress(std::string_view rest) {
  const int bits = rest.empty() ? 0 : rest[0] & 0x7f;
  return bits >= 9 && bits <= 16;
}

constexpr MagicNumber kMagicNumbers[] = {
    {"\x1f\x8b\x08", Compression::kGzip},
    {"BZh", Compression::kBzip2, ContinuesBzip2},
    {{"\xfd\x37\x7a\x58\x5a\x00", 6}, Compression::kXz},
    {"\x28\xb5\x2f\xfd", Compression::kZstd},
    {"\x50\x2a\x4d\x18", Compression::kZstd},  // pzstd's skippable frame.
    {"\x04\x22\x4d\x18", Compression::kLz4},
    {"\x02\x21\x4c\x18", Compression::kLz4},  // The legacy frame.
    {"\x1f\x9d", Compression::kCompress, ContinuesCompress},
};

}  // namespace

std::optional<Compression> CompressionOf(std::string_view head) {
  for (const auto& [bytes, compression, confirm] : kMagicNumbers) {
    if (head.starts_with(bytes) &&
        (confirm == nullptr || confirm(head.substr(bytes.size())))) {
      return compression;
    }
  }
  return std::nullopt;
}

std::span<const MagicNumber> MagicNumbers() { return kMagicNumbers; }

}  // namespace tally
