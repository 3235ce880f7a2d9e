// Which files are versions of one another, judged by their paths and sizes.

#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace tally {

struct SizedPath {
  std::string_view path;
  uint64_t size = 0;
};

// A place in an order that keeps similar files close. Versions of one file have
// the same place.
struct SimilarityKey {
  uint32_t beside = 0;  // The index of the file that it goes with or after.
  uint32_t own = 0;     // The index of its first version.

  friend auto operator<=>(const SimilarityKey&, const SimilarityKey&) = default;
};

// `files` are sorted by path, and those with one path are versions. A directory
// near the top is a release of an earlier one if most of its bytes are in files
// that the other has too, under the same names and at about the same sizes. Its
// files then go beside the other's. All else stays in the order of paths.
std::vector<SimilarityKey> SimilarityKeys(std::span<const SizedPath> files);

}  // namespace tally
