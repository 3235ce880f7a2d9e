// Frees the space that collecting leaves behind: the commits of earlier runs,
// and the segments that they folded.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "format/commit.h"
#include "format/status.h"
#include "lib/store/read/archive.h"
#include "lib/store/read/find_commit.h"
#include "lib/store/write/writer.h"
#include "lib/support/io/file.h"

namespace tally {

struct TidyPlan {
  // The latest commit that stored files in another way, or has a note. It stays
  // as it is, with all before it. Those after it become one.
  std::optional<FoundCommit> kept;
  // How many of those were not made by collecting.
  uint64_t other_commits = 0;
};

// False if PlanTidying would give nothing. Reads nothing.
bool MayNeedTidying(const format::Commit& latest);

// Nothing unless about a tenth of the file would be freed, so that copying the
// rest costs a constant for each byte freed.
absl::StatusOr<std::optional<TidyPlan>> PlanTidying(const Archive& archive);

// Writes the archive to `out`, which is empty. Segments keep their order.
absl::StatusOr<format::Commit> Tidy(const Archive& archive,
                                    const TidyPlan& plan,
                                    const std::shared_ptr<File>& out,
                                    WriteOptions options);

}  // namespace tally
