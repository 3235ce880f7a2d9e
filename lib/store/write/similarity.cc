#include "lib/store/write/similarity.h"

#include <algorithm>
#include <map>
#include <string>

#include "format/record.h"

namespace tally {
namespace {

// How deep the directory of a release may lie, as in "prefix/src/name-1.2/".
constexpr size_t kDeepestRoot = 3;
// How many earlier files of its name a file is compared with.
constexpr size_t kMostNamesakes = 4;
// Bounds memory. Votes come in the order of hashes, so a pair with many is in
// long before this.
constexpr size_t kMostRootPairs = 1 << 17;

// A file's path, less a root: its first `root` bytes, which end in a slash.
struct Tail {
  uint64_t hash = 0;
  uint32_t file = 0;
  uint32_t root = 0;

  friend auto operator<=>(const Tail&, const Tail&) = default;
};

template <typename Visit>
void ForEachRoot(std::string_view path, Visit visit) {
  size_t root = 0;
  for (size_t depth = 0; depth <= kDeepestRoot; ++depth) {
    if (!visit(static_cast<uint32_t>(root))) return;
    root = path.find('/', root);
    if (root++ == std::string_view::npos) return;
  }
}

class ReleaseFinder {
 public:
  explicit ReleaseFinder(std::span<const SizedPath> files) : files_(files) {
    CountVotes();
    for (const auto& [roots, bytes] : votes_) {
      Match& match = matches_[roots.first];
      if (bytes > match.bytes) match = {roots.second, bytes};
    }
    std::erase_if(matches_, [&](const auto& entry) {
      return entry.second.bytes * 2 < BytesUnder(entry.first);
    });
  }

  std::vector<SimilarityKey> Place() const {
    std::vector<SimilarityKey> places;
    for (uint32_t file = 0; file < files_.size(); ++file) {
      places.push_back(PlaceOf(file, places));
    }
    return places;
  }

 private:
  struct Match {
    std::string_view root;
    uint64_t bytes = 0;
  };

  std::string_view RootOf(const Tail& tail) const {
    return files_[tail.file].path.substr(0, tail.root);
  }

  void CountVotes() {
    std::vector<Tail> tails;
    for (uint32_t file = 0; file < files_.size(); ++file) {
      const std::string_view path = files_[file].path;
      ForEachRoot(path, [&](uint32_t root) {
        tails.push_back({format::Checksum(path.substr(root)), file, root});
        return true;
      });
    }
    std::ranges::sort(tails);
    size_t first = 0;
    for (size_t i = 1; i < tails.size(); ++i) {
      if (tails[i].hash != tails[first].hash) first = i;
      for (size_t j = i - std::min(i - first, kMostNamesakes); j < i; ++j) {
        Vote(tails[i], tails[j]);
      }
    }
  }

  void Vote(const Tail& later, const Tail& earlier) {
    const uint64_t size = files_[later.file].size;
    const auto [less, more] = std::minmax(size, files_[earlier.file].size);
    if (less < more - more / 8) return;
    const std::pair roots(RootOf(later), RootOf(earlier));
    if (votes_.size() < kMostRootPairs || votes_.contains(roots)) {
      votes_[roots] += size;
    }
  }

  size_t FirstFrom(std::string_view path) const {
    return std::ranges::lower_bound(files_, path, {}, &SizedPath::path) -
           files_.begin();
  }

  uint64_t BytesUnder(std::string_view root) const {
    uint64_t bytes = 0;
    for (size_t i = FirstFrom(root);
         i < files_.size() && files_[i].path.starts_with(root); ++i) {
      bytes += files_[i].size;
    }
    return bytes;
  }

  SimilarityKey PlaceOf(uint32_t file,
                        const std::vector<SimilarityKey>& places) const {
    const std::string_view path = files_[file].path;
    if (file > 0 && files_[file - 1].path == path) return places[file - 1];
    SimilarityKey place{file, file};
    ForEachRoot(path, [&](uint32_t root) {
      const auto match = matches_.find(path.substr(0, root));
      if (match == matches_.end()) return true;
      const std::string wanted =
          std::string(match->second.root).append(path.substr(root));
      const size_t other = FirstFrom(wanted);
      if (other >= file) return true;
      place.beside = places[other].beside;
      if (files_[other].path == wanted) place = places[other];
      return false;
    });
    return place;
  }

  const std::span<const SizedPath> files_;
  // The bytes under the first root that the second has too.
  std::map<std::pair<std::string_view, std::string_view>, uint64_t> votes_;
  std::map<std::string_view, Match> matches_;
};

}  // namespace

std::vector<SimilarityKey> SimilarityKeys(std::span<const SizedPath> files) {
  return ReleaseFinder(files).Place();
}

}  // namespace tally
