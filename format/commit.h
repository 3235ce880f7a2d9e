// A commit names one complete state of an archive.

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "format/frame.h"
#include "format/header.h"
#include "format/member.h"
#include "format/status.h"
#include "format/time_spans.h"

namespace tally {

// How often each byte value occurs.
using ByteCounts = std::array<uint64_t, 256>;

}  // namespace tally

namespace tally::format {

// Consecutive pieces that have one weight: the number of live extents that
// refer to each.
struct WeightRun {
  uint32_t pieces = 0;
  uint64_t weight = 0;

  friend bool operator==(const WeightRun&, const WeightRun&) = default;
};

// A segment with at least one live piece.
struct SegmentEntry {
  SegmentId id{};
  FramePlace frame;
  uint32_t text_bytes = 0;  // In all its pieces.
  uint32_t live_bytes = 0;  // In the pieces whose weight is not zero.
  std::vector<WeightRun> weight_runs;
  // Of all its pieces, if known. Kept only with kTimeSpansFeature.
  std::optional<TimeSpans> times;

  uint32_t pieces() const;
  // The weight of every piece, if they all have the same.
  std::optional<uint64_t> uniform_weight() const;
  // The weight of each piece.
  std::vector<uint64_t> Weights() const;
};

struct CatalogEntry {
  FramePlace frame;
  uint64_t entries = 0;  // Members and removals.
};

enum class Operation : uint8_t {
  kPack,
  kAdd,
  kRemove,
  kMerge,
  kCompact,
  kImport,
  kSalvage,
  kCollect,
};

struct Commit {
  Requirements requirements;
  uint64_t offset = 0;        // Of its own frame.
  uint64_t number = 1;        // From 1, unless earlier ones were dropped.
  uint64_t previous_end = 0;  // Where the commit before it ends, or 0.
  Operation operation = Operation::kPack;
  // The latest mtime among the members that it added. The clock is never read,
  // so that the same input gives the same bytes.
  Time newest;
  uint64_t added = 0;
  uint64_t replaced = 0;
  uint64_t removed = 0;

  uint32_t parity_ppm = 0;  // What later writers use unless told otherwise.
  SegmentId next_segment{};
  uint64_t next_link_group = 1;

  uint64_t members = 0;
  ByteCounts byte_counts{};            // Over the live members, holes included.
  std::vector<SegmentEntry> segments;  // By id.
  std::vector<CatalogEntry> catalogs;  // Oldest first.

  // Only with kEncryptedFeature.
  FrameId previous_id{};           // Of the commit before it, if there is one.
  std::optional<FramePlace> note;  // Where its note is, if it has one.

  // Whether the file has no commit before it.
  bool first() const { return previous_end == 0; }
  // The size of all the live members together.
  uint64_t content_bytes() const;
  // Null if there is no such live segment.
  const SegmentEntry* FindSegment(SegmentId id) const;
};

std::string EncodeCommit(const Commit& commit);
// `offset` is where its frame begins. Fails with Newer or Malformed.
absl::StatusOr<Commit> DecodeCommit(std::string_view payload, uint64_t offset);

}  // namespace tally::format
