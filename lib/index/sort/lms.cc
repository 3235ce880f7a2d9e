#include "lib/index/sort/lms.h"

#include <algorithm>
#include <array>

#include "format/bytes.h"
#include "lib/index/sort/entry.h"

namespace tally::sorting {
namespace {

// How each of 64 symbols compares with the one before it, a bit for each.
struct Comparisons {
  uint64_t less = 0;
  uint64_t equal = 0;
};

// Makes a bit of each byte, which is 0 or 1.
uint64_t PackFlags(const std::array<uint8_t, 64>& flags) {
  uint64_t bits = 0;
  for (size_t i = 0; i < flags.size(); i += 8) {
    bits |= format::Load<uint64_t>(&flags[i]) * 0x0102040810204080 >> 56 << i;
  }
  return bits;
}

uint8_t SymbolOf(uint8_t byte) { return byte; }
int32_t SymbolOf(uint32_t name) { return ValueOf(name); }

// Shaped so that compilers vectorise it.
template <typename Symbol>
Comparisons CompareNeighbours(const Symbol* symbols, uint32_t count) {
  std::array<uint8_t, 64> less = {};
  std::array<uint8_t, 64> equal = {};
  const Symbol* const before = symbols - 1;
  for (size_t i = 0; i < count; ++i) {
    less[i] = SymbolOf(symbols[i]) < SymbolOf(before[i]);
    equal[i] = SymbolOf(symbols[i]) == SymbolOf(before[i]);
  }
  return {PackFlags(less), PackFlags(equal)};
}

// `markers_in(i)` gives the markers in word i; position `size` must be S-type.
template <typename Symbol, typename MarkersIn>
Bitmap FindLmsAmong(const Symbol* symbols, uint32_t size,
                    MarkersIn markers_in) {
  Bitmap lms_set(size);
  uint64_t* const words = lms_set.words();
  uint64_t last_s_type = 0;
  uint64_t last_markers = 0;
  for (uint32_t i = 0; i < lms_set.word_count(); ++i) {
    const uint32_t count = size + 1 - i * 64;
    const Comparisons neighbours =
        count >= 64 ? CompareNeighbours(symbols + i * 64, 64)
                    : CompareNeighbours(symbols + i * 64, count);
    const uint64_t markers = markers_in(i);
    const uint64_t after_markers = markers << 1 | last_markers >> 63;
    const uint64_t less = neighbours.less | markers;
    const uint64_t equal = neighbours.equal & ~markers & ~after_markers;
    // Equal symbols inherit the type before them. The addition carries S-type
    // through each run of `equal` bits.
    const uint64_t carried = equal + (less << 1 | last_s_type >> 63);
    const uint64_t s_type = less | (equal & ~carried);
    if (i > 0) words[i - 1] &= ~(s_type << 63);
    words[i] = s_type & ~(s_type >> 1);
    last_s_type = s_type;
    last_markers = markers;
  }
  words[size / 64] &= Bitmap::Below(size);
  return lms_set;
}

}  // namespace

Bitmap FindLms(const ByteText& text) {
  const uint64_t* const markers = text.markers().words();
  return FindLmsAmong(text.data(), text.size(),
                      [markers](uint32_t i) { return markers[i]; });
}

Bitmap FindLms(const ReducedText& text) {
  return FindLmsAmong(text.names, text.size,
                      [](uint32_t i) { return i == 0 ? 1 : 0; });
}

}  // namespace tally::sorting
