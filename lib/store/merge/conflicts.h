// Which member keeps a path that several inputs have.

#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "format/status.h"
#include "lib/include/tally/change.h"
#include "lib/store/merge/piece_usage.h"
#include "lib/support/base/progress.h"

namespace tally {

// A file that was dropped for one of the same size. It is a conflict unless
// their bytes are equal.
struct ContentCheck {
  size_t kept = 0;
  InputMember dropped;
};

struct Resolution {
  std::vector<InputMember> kept;  // By path, each once.
  // These two are empty unless conflicts are failures.
  std::vector<ContentCheck> checks;
  std::vector<std::string> conflicts;
};

// `members` come by input, then path. A directory, whether a member or
// only a part of other paths, conflicts with anything else at its path; the
// loser goes with all that lies below it.
Resolution ResolveConflicts(std::vector<InputMember> members,
                            OnConflict policy);

// Compares the bytes of two files of one size, however they are cut.
absl::StatusOr<bool> HaveSameBytes(const InputMember& a, const InputMember& b,
                                   Progress progress);

}  // namespace tally
