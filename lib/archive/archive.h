// One commit of an archive, open for reading.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "format/commit.h"
#include "format/status.h"
#include "lib/archive/catalog.h"
#include "lib/base/content.h"
#include "lib/io/file.h"
#include "lib/segment/segment.h"

namespace tally {

struct OpenOptions {
  std::optional<uint64_t> at;  // A commit's number. The latest, if unset.
  // What segments that no caller holds may keep in memory.
  uint64_t cache_bytes = 16 << 20;
  // Hears of damage that parity mended.
  Reporter mended;
};

// Opening reads the header and the commit; all else is read on demand. Needs no
// lock, as nothing that a commit names ever changes. Thread-safe. Failures name
// the archive.
class Archive {
 public:
  static absl::StatusOr<std::unique_ptr<Archive>> Open(
      std::shared_ptr<const Source> source, OpenOptions options = {});
  ~Archive();

  const std::string& name() const;
  const std::shared_ptr<const Source>& source() const;
  const format::Commit& commit() const;
  // Where the commit's frame ends.
  uint64_t end() const;
  const Catalog& catalog() const;

  // Has as many pieces and bytes as the commit says, or fails.
  absl::StatusOr<std::shared_ptr<const Segment>> OpenSegment(
      SegmentId id) const;

  // The checked records of any frame.
  std::shared_ptr<const Records> OpenFrame(
      const format::FramePlace& frame) const;
};

}  // namespace tally
