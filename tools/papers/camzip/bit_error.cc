#include "tools/papers/camzip/bit_error.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace tally::lab {
namespace {

// The texts are in step once this many bytes agree, or all that remain.
constexpr size_t kAgreeingBytes = 64;
constexpr size_t kMaxGarbledBytes = 2048;

// Looks for the fewest bytes to drop from the start of the two texts.
void FindRecovery(std::string_view right, std::string_view decoded,
                  BitError& error) {
  for (size_t dropped = 0; dropped <= kMaxGarbledBytes; ++dropped) {
    for (size_t lost = 0; lost <= dropped && lost < right.size(); ++lost) {
      const size_t wrong = dropped - lost;
      if (wrong < decoded.size() && right.substr(lost, kAgreeingBytes) ==
                                        decoded.substr(wrong, kAgreeingBytes)) {
        error.recovered = true;
        error.lost = lost;
        error.wrong = wrong;
        return;
      }
    }
  }
  error.recovered = right == decoded;
  error.lost = right.size();
  error.wrong = decoded.size();
}

}  // namespace

absl::StatusOr<BitError> FlipOneBit(const Coder& coder, std::string_view text,
                                    uint64_t bit) {
  Encoding encoding;
  RETURN_IF_ERROR(coder.Encode(text, encoding));
  if (bit >= encoding.data_bits()) {
    return absl::OutOfRangeError(absl::StrCat(
        "there is no bit ", bit, " in ", encoding.data_bits(), " coded bits"));
  }
  std::string bytes = encoding.bits.Bytes();
  const uint64_t position = encoding.data_begin() + bit;
  bytes[position / 8] ^= static_cast<char>(0x80 >> position % 8);

  BitError error;
  BitReader in(bytes, encoding.bits.size());
  coder.Decode(in, text.size(), error.decoded).IgnoreError();

  const std::string restored = coder.Restored(text);
  const std::string_view right = restored;
  const std::string_view decoded = error.decoded;
  error.intact =
      std::mismatch(right.begin(), right.end(), decoded.begin(), decoded.end())
          .first -
      right.begin();
  FindRecovery(right.substr(error.intact), decoded.substr(error.intact), error);
  return error;
}

}  // namespace tally::lab
