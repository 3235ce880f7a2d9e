// Finds things with equal bytes: files on disk, or pieces in memory or in
// segments. A key only chooses the candidates; comparing bytes decides.

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "format/segment_tables.h"
#include "format/status.h"

namespace tally {

// A piece's length and hash in one number.
inline uint64_t KeyOf(const Piece& piece) {
  return uint64_t{piece.length} << 32 | piece.hash;
}

// The const calls are thread-safe.
template <typename Id>
class DuplicateFinder {
 public:
  // Hashes can be made to collide, so only the first `most_candidates` things
  // with one key are ever compared with.
  explicit DuplicateFinder(size_t most_candidates)
      : most_candidates_(most_candidates) {}

  // Returns whether it has become a candidate.
  bool Add(uint64_t key, Id id) {
    Bucket& bucket = buckets_[key];
    if (++bucket.count > most_candidates_) return false;
    bucket.candidates.push_back(id);
    return true;
  }

  // How many things were added with this key, candidates or not.
  size_t Count(uint64_t key) const { return BucketOf(key).count; }

  std::span<const Id> Candidates(uint64_t key) const {
    return BucketOf(key).candidates;
  }

  // The first candidate for which `has_same_bytes(id)`, which returns a
  // StatusOr<bool>, is true.
  template <typename Compare>
  absl::StatusOr<std::optional<Id>> Find(uint64_t key,
                                         const Compare& has_same_bytes) const {
    for (const Id& id : Candidates(key)) {
      ASSIGN_OR_RETURN(const bool same, has_same_bytes(id));
      if (same) return id;
    }
    return std::nullopt;
  }

 private:
  struct Bucket {
    size_t count = 0;
    absl::InlinedVector<Id, 1> candidates;
  };

  const Bucket& BucketOf(uint64_t key) const {
    static const Bucket empty;
    const auto found = buckets_.find(key);
    return found == buckets_.end() ? empty : found->second;
  }

  size_t most_candidates_;
  absl::flat_hash_map<uint64_t, Bucket> buckets_;
};

}  // namespace tally
