// How the inputs differ from the members that an archive already has.

#pragma once

#include "lib/files/pack/input.h"
#include "lib/files/pack/input_tree.h"
#include "lib/store/write/writer.h"

namespace tally {

// Gives each input whose content the archive has, under its path, that
// member's extents, and marks it kNewMetadata or kUnchanged. A member in a
// damaged segment is passed over, and so stored again.
absl::Status FindUnchanged(const InputTree& tree, Writer& writer,
                           const Inputs& inputs);

// Gives the names of each inode one link group: the one that they had, if
// possible. A new name of an unchanged file takes its extents.
void GroupLinks(const Inputs& inputs, Writer& writer);

}  // namespace tally
