// Most texts have few distinct phrases. A hash table finds them, and they make
// a digest of the text that is small enough to stay in the cache. Only they are
// sorted, and the text itself is needed no more.

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "lib/index/sort/bitmap.h"
#include "lib/index/sort/text.h"
#include "lib/support/base/buffer.h"

namespace tally::sorting {

// Holds the first occurrence of each phrase, and every occurrence that touches
// a marker or has a sample. All positions are in the digest.
struct Dictionary {
  struct Phrase {
    uint32_t start = 0;
    uint32_t seed = 0;
  };

  // Those phrases in the text's order, each with the byte that follows it.
  ByteText digest;
  Buffer<Phrase> phrases;  // By id.
  std::vector<uint32_t> samples;
  // The numbers of the text's seeds that are the last before a sample, and
  // where those seeds are.
  Bitmap sampled;
  std::vector<uint32_t> sampled_seeds;
};

// Writes the id of each of the `count` seeds' phrases to `ids`. Gives up if the
// phrases hash badly, or rather than take more than `memory` bytes beside the
// digest, which is no longer than the text.
std::optional<Dictionary> BuildDictionary(const ByteText& text,
                                          const Bitmap& seeds,
                                          std::span<const uint32_t> samples,
                                          uint64_t memory,
                                          std::span<uint32_t> ids);

}  // namespace tally::sorting
