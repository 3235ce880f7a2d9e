// One commit of an archive, open for reading.

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "format/commit.h"
#include "format/status.h"
#include "lib/index/segment/segment.h"
#include "lib/store/read/catalog.h"
#include "lib/store/read/commit_names.h"
#include "lib/store/read/find_commit.h"
#include "lib/store/read/frame_source.h"
#include "lib/store/read/segment_cache.h"
#include "lib/support/base/content.h"
#include "lib/support/crypt/unlocker.h"
#include "lib/support/io/chunk_cache.h"
#include "lib/support/io/file.h"

namespace tally {

struct OpenOptions {
  std::optional<uint64_t> at;  // A commit's number. The latest, if unset.
  // What segments that no caller holds may keep in memory.
  uint64_t cache_bytes = 16 << 20;
  // Hears of damage that parity mended.
  Reporter mended;
  // Keeps what is fetched from a remote source. Archives that are open together
  // should share one. If it is null, the archive has its own.
  std::shared_ptr<ChunkCache> fetched;
  CommitName at_name;  // Looked for from `at` back, unless it is empty.
  std::shared_ptr<crypt::Unlocker> keys;  // Null for none.
};

// Opening reads the header and the commit; all else is read on demand. Needs no
// lock, as nothing that a commit names ever changes. Thread-safe. Failures name
// the archive.
class Archive {
 public:
  static absl::StatusOr<std::unique_ptr<Archive>> Open(
      std::shared_ptr<const Source> source, OpenOptions options = {});
  Archive(FrameSource frames, FoundCommit found,
          uint64_t cache_bytes = OpenOptions().cache_bytes);
  // Another state of the segments in `file`: one that the caller put together,
  // or whose catalogs it shares with other states.
  Archive(const Archive& file, format::Commit commit, Catalog catalog);

  // A view of `archive` whose catalog has only the members that `filter`
  // admits. It shares the caches. Its commit is still that of the whole, so its
  // weights are upper bounds. Reads nothing.
  static std::shared_ptr<const Archive> Subset(
      const std::shared_ptr<const Archive>& archive,
      const CatalogFilter& filter);
  // `archive` with exact weights, and only the segments that its members need.
  // The first call for a subset lists its members.
  static absl::StatusOr<std::shared_ptr<const Archive>> Weighed(
      const std::shared_ptr<const Archive>& archive);
  bool has_exact_weights() const { return !whole_ || subset_bytes_; }
  // What it is a subset of, or itself.
  const Archive& whole() const { return whole_ ? *whole_ : *this; }
  // The size of its members together. A bound, unless the weights are exact.
  uint64_t content_bytes() const {
    return subset_bytes_ ? *subset_bytes_ : commit().content_bytes();
  }

  const std::string& name() const { return source()->name(); }
  const FrameSource& frames() const { return frames_; }
  const std::shared_ptr<const Source>& source() const { return frames_.source; }
  // Null unless it is encrypted.
  const crypt::ArchiveKey::Pointer& key() const { return frames_.key; }
  const format::Commit& commit() const { return found_.commit; }
  const format::FramePlace& commit_frame() const { return found_.frame; }
  // Where the commit's frame ends.
  uint64_t end() const { return found_.frame.end(); }
  // Whether reads wait for round trips.
  bool remote() const;
  const Catalog& catalog() const { return catalog_; }
  const Reporter& mended() const { return frames_.mended; }

  // Has as many pieces and bytes as the commit says, or fails.
  absl::StatusOr<std::shared_ptr<const Segment>> OpenSegment(
      SegmentId id) const;
  // The same for a caller that is likely to need only the head.
  absl::StatusOr<std::shared_ptr<const Segment>> OpenSegmentHead(
      SegmentId id) const;
  // Also checks that it has the extent's piece, of the extent's length.
  absl::StatusOr<std::shared_ptr<const Segment>> OpenSegmentOf(
      const Extent& extent) const;

  // Lets go of a segment that was opened, for a caller that holds many
  // archives.
  void ForgetSegment(SegmentId id) const;

  // The checked records of any frame.
  std::shared_ptr<const Records> OpenFrame(
      const format::FramePlace& frame) const;

  // The failure for parts that each pass their checks, and disagree.
  absl::Status Inconsistent(std::string_view what) const;

 private:
  Archive(std::shared_ptr<const Archive> whole, format::Commit commit,
          Catalog catalog, std::optional<uint64_t> subset_bytes);

  absl::StatusOr<std::shared_ptr<const Segment>> OpenEntry(
      SegmentId id, bool head_only) const;
  std::vector<std::shared_ptr<const CatalogLayer>> OpenLayers() const;

  const std::shared_ptr<const Archive> whole_;  // If it is a subset.
  const FrameSource frames_;
  const FoundCommit found_;
  // Kept, so that a damaged frame is mended and reported once.
  mutable std::mutex records_mutex_;
  mutable std::map<uint64_t, std::shared_ptr<const Records>> records_;
  mutable SegmentCache segments_;
  const Catalog catalog_;

  // For a subset.
  const std::optional<uint64_t> subset_bytes_;  // If it has been weighed.
  mutable std::mutex weighed_mutex_;
  mutable std::shared_ptr<const Archive> weighed_;
};

}  // namespace tally
