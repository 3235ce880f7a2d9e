// Compaction that keeps some commits.

#pragma once

#include <memory>

#include "format/commit.h"
#include "format/status.h"
#include "lib/store/merge/merge.h"
#include "lib/store/read/history.h"
#include "lib/support/io/file.h"

namespace tally {

// Writes to `out`, which is empty and no pipe, an archive with the commits of
// `history`, and returns the last. They keep their notes, unless the options
// have one for the last, and their numbers, unless those ask for format 1. Each
// content is stored once, beside the other versions of its file. With
// `options.fast`, segments are only copied, except those that are mostly dead.
absl::StatusOr<format::Commit> CompactHistory(const History& history,
                                              std::shared_ptr<File> out,
                                              const MergeOptions& options);

}  // namespace tally
