// One archive from the live members of others. With one input, that compacts.

#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "lib/store/merge/conflicts.h"
#include "lib/store/merge/plan.h"
#include "lib/store/merge/spill_file.h"
#include "lib/store/read/archive.h"
#include "lib/store/write/writer.h"

namespace tally {

struct MergeInput {
  const Archive* archive = nullptr;
  std::string directory;  // Its members go below this, unless it is empty.
};

struct MergeOptions {
  // If its parity or format is unset, the most that any input has. A format
  // that is set also recodes the segments that would otherwise be copied.
  WriteOptions write;
  OnConflict on_conflict = OnConflict::kFail;
  // Hears of each path that makes the merge fail, in order.
  PathVisitor conflict;
  // Copy the segments as they are: share nothing, and leave dead pieces in.
  bool fast = false;
  // For decoded bytes that are needed later and do not fit in memory.
  ScratchFileMaker make_scratch_file = DefaultScratchFile;
  Regrouping regrouping = Regrouping::kByPath;
};

// The segments that `writer` is to get for the pieces that have a use.
absl::StatusOr<std::vector<Group>> PlanRegrouping(const PieceUsage& usage,
                                                  const MergeOptions& options,
                                                  const Writer& writer);

// Writes the result to `out`, which is empty. The bytes do not
// depend on the number of threads. Decodes each input segment at most twice:
// to compare its pieces with others, and to regroup them.
//
// Conflicts are AlreadyExists, before anything is written.
absl::StatusOr<format::Commit> MergeArchives(std::span<const MergeInput> inputs,
                                             std::shared_ptr<File> out,
                                             const MergeOptions& options);

}  // namespace tally
