#include "lib/index/sort/seeds.h"

#include <algorithm>
#include <array>

#include "format/bytes.h"
#include "lib/index/sort/entry.h"

namespace tally::sorting {
namespace {

// How each of 64 symbols compares with the one before it, a bit for each.
struct Slopes {
  uint64_t down = 0;
  uint64_t level = 0;
};

// Makes a bit of each byte, which is 0 or 1.
uint64_t PackFlags(const std::array<uint8_t, 64>& flags) {
  uint64_t bits = 0;
  for (size_t i = 0; i < flags.size(); i += 8) {
    bits |= format::Load<uint64_t>(&flags[i]) * 0x0102040810204080 >> 56 << i;
  }
  return bits;
}

uint8_t Plain(uint8_t byte) { return byte; }
int32_t Plain(uint32_t name) { return ValueOf(name); }

// Shaped so that compilers vectorise it.
template <typename Symbol>
Slopes CompareNeighbours(const Symbol* symbols, uint32_t count) {
  std::array<uint8_t, 64> down = {};
  std::array<uint8_t, 64> level = {};
  const Symbol* const before = symbols - 1;
  for (size_t i = 0; i < count; ++i) {
    down[i] = Plain(symbols[i]) < Plain(before[i]);
    level[i] = Plain(symbols[i]) == Plain(before[i]);
  }
  return {PackFlags(down), PackFlags(level)};
}

// `markers_in(i)` gives the markers in word i; position `size` must fall.
template <typename Symbol, typename MarkersIn>
Bitmap FindSeedsAmong(const Symbol* symbols, uint32_t size,
                      MarkersIn markers_in) {
  Bitmap seeds(size);
  uint64_t* const words = seeds.words();
  uint64_t last_falls = 0;
  uint64_t last_markers = 0;
  for (uint32_t i = 0; i < seeds.word_count(); ++i) {
    const uint32_t count = size + 1 - i * 64;
    const Slopes slopes = count >= 64
                              ? CompareNeighbours(symbols + i * 64, 64)
                              : CompareNeighbours(symbols + i * 64, count);
    const uint64_t markers = markers_in(i);
    const uint64_t after_markers = markers << 1 | last_markers >> 63;
    const uint64_t down = slopes.down | markers;
    const uint64_t level = slopes.level & ~markers & ~after_markers;
    // A fall lasts through level ground, as a carry ripples through ones.
    const uint64_t carried = level + (down << 1 | last_falls >> 63);
    const uint64_t falls = down | (level & ~carried);
    if (i > 0) words[i - 1] &= ~(falls << 63);
    words[i] = falls & ~(falls >> 1);
    last_falls = falls;
    last_markers = markers;
  }
  words[size / 64] &= Bitmap::Below(size);
  return seeds;
}

}  // namespace

Bitmap FindSeeds(const ByteText& text) {
  const uint64_t* const markers = text.markers().words();
  return FindSeedsAmong(text.data(), text.size(),
                        [markers](uint32_t i) { return markers[i]; });
}

Bitmap FindSeeds(const NameText& text) {
  return FindSeedsAmong(text.names, text.size,
                        [](uint32_t i) { return i == 0 ? 1 : 0; });
}

}  // namespace tally::sorting
