// Finds identical files before any is written, so that each content's weight is
// known when its segment is chosen.

#pragma once

#include <vector>

#include "lib/files/pack/input.h"
#include "lib/files/pack/input_tree.h"

namespace tally {

// Puts the inputs that need reading in sets of one content, proved by comparing
// bytes. Sets are in order of their first files. A file that cannot be read
// stays alone. Reads nothing of a file whose size no other has.
absl::StatusOr<std::vector<InputSet>> FindDuplicates(const InputTree& tree,
                                                     const Inputs& inputs);

}  // namespace tally
