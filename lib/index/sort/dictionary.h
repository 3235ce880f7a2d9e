// Most texts have few distinct LMS substrings. A hash table finds them, and
// together they are small enough to stay in the cache. Only they are sorted,
// and the text itself is needed no more.

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "lib/index/sort/bitmap.h"
#include "lib/index/sort/text.h"
#include "lib/support/base/buffer.h"

namespace tally::sorting {

// Holds the first occurrence of each LMS substring, every occurrence that has a
// sample, and in a text of pieces every one that touches a marker. All
// positions are in its own `text`.
struct Dictionary {
  struct Substring {
    uint32_t start = 0;
    uint32_t lms = 0;
  };

  // Those substrings in their original order, each with the byte that follows
  // it.
  ByteText text;
  Buffer<Substring> substrings;  // By id.
  std::vector<uint32_t> samples;
  // The ranks of the LMS positions that are the last before a sample, and the
  // starts of the substrings that follow them.
  Bitmap sampled;
  std::vector<uint32_t> sampled_starts;
};

// Writes the id of each LMS position's substring to `ids`. Gives up if the
// substrings hash badly, or need more than `memory` bytes beside the
// dictionary's text, which is no longer than `text`.
std::optional<Dictionary> BuildDictionary(const ByteText& text,
                                          const Bitmap& lms_set,
                                          std::span<const uint32_t> samples,
                                          uint64_t memory,
                                          std::span<uint32_t> ids);

}  // namespace tally::sorting
