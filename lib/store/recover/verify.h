#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "lib/store/read/archive.h"
#include "lib/support/base/parallel.h"

namespace tally {

struct Findings {
  std::vector<absl::Status> damage;  // Each names the archive and an offset.
  bool mendable = true;              // Whether repair would undo all of it.
  std::vector<std::string> lost;  // The members that cannot be read, by path.
  // Beyond parity, in contents that only earlier commits have. It leaves the
  // archive sound, so that storing the lost members again is a cure.
  std::vector<absl::Status> old_damage;

  bool sound() const { return damage.empty(); }
};

// Checks every byte up to the end of the archive's commit, decodes every live
// segment, and checks that the catalogs, weights and counts agree with them.
// Damage is a finding; a failure means that it could not look.
absl::StatusOr<Findings> Verify(const Archive& archive,
                                const Resources& resources);

}  // namespace tally
