// How much of some texts the archives hold, as when a benchmark is checked
// against training data. What questions.h says of its calls holds here too.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "job.h"
#include "reader.h"

namespace tally {
inline namespace v1 {

// The limit for each text.
inline constexpr size_t kMaxOverlapBytes = 1 << 20;

struct OverlapOptions {
  // The fewest bytes of a stretch that goes in Overlap::spans. At least 1.
  uint64_t min_length = 50;
  // A stretch is also held if JSON's escapes spell it, as in CountQuery.
  // Stretches are then whole characters, and still measured in the text.
  bool json_string = false;
  // Fills in each span's `path`, which costs about a line's reading.
  bool name_members = false;

  JobOptions job = {};
};

// A stretch that one member holds: the bytes of a text from `begin` up to
// `end`.
struct OverlapSpan {
  uint64_t begin = 0;
  uint64_t end = 0;
  size_t archive = 0;     // The index of the first in the set that holds it.
  std::string path = {};  // Of some member there that does, if asked for.

  uint64_t size() const { return end - begin; }

  friend bool operator==(const OverlapSpan&, const OverlapSpan&) = default;
};

struct Overlap {
  // The longest stretch, however short; of equals, the first. It is all zero if
  // no byte of the text is held.
  OverlapSpan longest = {};
  // Each stretch of `min_length` bytes or more that lies in no longer one, in
  // order. One may begin before the last has ended.
  std::vector<OverlapSpan> spans = {};

  // How many bytes of the text lie in `spans`.
  uint64_t covered() const;

  // Takes in what other archives hold of the same text, by the same options.
  // The result is that of one call on them all, if each span's `archive` has
  // first been made its index among them all. May throw std::bad_alloc.
  void Merge(const Overlap& other);

  friend bool operator==(const Overlap&, const Overlap&) = default;
};

// One answer for each text. In each segment it takes a few steps of the index
// for each byte of the texts, or one scan for them all if that is quicker. A
// line trie is also scanned if a stretch may run past one of its newlines.
absl::StatusOr<std::vector<Overlap>> FindOverlaps(
    const ReaderSet& archives, std::span<const std::string> texts,
    const OverlapOptions& options = {});

}  // namespace v1
}  // namespace tally
