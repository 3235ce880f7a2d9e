// The catalogs and commits of a new archive that has several.

#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "format/commit.h"
#include "format/note.h"
#include "format/status.h"
#include "lib/store/read/versions.h"
#include "lib/store/write/writer.h"

namespace tally {

// A commit of the old archive.
struct KeptCommit {
  const format::Commit* commit = nullptr;
  std::optional<format::Note> note;
};

// Ends the new archive of `writer`, which has been given `segments` and nothing
// else, with a commit for each of `kept`. They are numbered from
// `first_number`. `versions` are by path, lie in those segments, and have the
// old numbers. Returns the last commit.
absl::StatusOr<format::Commit> WriteHistory(
    std::span<const KeptCommit> kept, uint64_t first_number,
    std::span<const Version> versions,
    std::span<const format::SegmentEntry> segments, Writer& writer);

}  // namespace tally
