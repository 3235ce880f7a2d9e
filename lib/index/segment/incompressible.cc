// Three signs that a trie would gain: uneven counts, bytes that predict the
// next, and long repeats.

#include <algorithm>
#include <bit>
#include <bitset>
#include <vector>

#include "format/bytes.h"
#include "lib/index/segment/encode.h"

namespace tally {
namespace {

// Judges by how often two bytes drawn at random are equal. Unlike the entropy
// of the counts, that does not depend on how many bytes there are.
bool HasUnevenCounts(uint64_t size, const ByteCounts& counts) {
  constexpr double kMostOverChance = 1.5;  // About 7.4 bits a byte.
  double equal_pairs = 0;
  for (const uint64_t count : counts) equal_pairs += count * (count - 1.0);
  return equal_pairs * 256 > kMostOverChance * size * (size - 1);
}

// Looks for more repeated pairs of bytes than chance gives, in some stretches
// spread over the text.
bool HasPredictableBytes(std::string_view bytes) {
  constexpr size_t kStretches = 64;
  constexpr size_t kStretchBytes = 64;
  const size_t spacing = std::max(bytes.size() / kStretches, kStretchBytes);
  std::bitset<1 << 16> seen;
  size_t pairs = 0;
  size_t repeats = 0;
  for (size_t begin = 0; begin < bytes.size(); begin += spacing) {
    const size_t end = std::min(begin + kStretchBytes, bytes.size() - 1);
    for (size_t at = begin; at < end; ++at, ++pairs) {
      const auto pair = format::Load<uint16_t>(&bytes[at]);
      repeats += seen[pair];
      seen[pair] = true;
    }
  }
  const size_t by_chance = pairs * pairs / 2 / seen.size();
  return repeats > 2 * by_chance + pairs / 16;
}

// Looks at what follows each `anchor`. The copies of a repeat have their
// anchors in the same places, however far apart they lie.
bool HasLongRepeats(std::string_view bytes, char anchor, size_t anchors) {
  constexpr uint64_t kMixer = 0x9e3779b97f4a7c15;
  const int slot_bits = std::bit_width(anchors) + 1;
  std::vector<uint32_t> seen(size_t{1} << slot_bits);
  const std::string_view starts =
      bytes.substr(0, bytes.size() - sizeof(uint64_t));
  size_t repeats = 0;
  for (size_t at = starts.find(anchor); at != std::string_view::npos;
       at = starts.find(anchor, at + 1)) {
    const uint64_t hash = format::Load<uint64_t>(&bytes[at + 1]) * kMixer;
    const auto fingerprint = static_cast<uint32_t>(hash ^ hash >> 32);
    uint32_t& slot = seen[hash >> (64 - slot_bits)];
    repeats += slot == fingerprint;
    slot = fingerprint;
  }
  return repeats > anchors / 8;
}

}  // namespace

bool IsIncompressible(std::string_view bytes, const ByteCounts& counts) {
  constexpr size_t kFewestToJudge = 128;
  if (bytes.size() < kFewestToJudge || HasUnevenCounts(bytes.size(), counts) ||
      HasPredictableBytes(bytes)) {
    return false;
  }
  // The commonest byte may be padding, which repeats though the rest does not.
  ByteCounts sorted = counts;
  std::ranges::nth_element(sorted, sorted.begin() + sorted.size() * 3 / 4);
  const uint64_t anchors = sorted[sorted.size() * 3 / 4];
  const auto anchor = std::ranges::find(counts, anchors) - counts.begin();
  return !HasLongRepeats(bytes, static_cast<char>(anchor), anchors);
}

}  // namespace tally
