// Files that begin with a content that the archive has.

#pragma once

#include "lib/files/pack/input.h"
#include "lib/files/pack/input_tree.h"
#include "lib/store/write/writer.h"

namespace tally {

// Puts each file that has only grown since it was stored, by storing its new
// end, and marks it kUnchanged. So too a file that was stored in that way
// and has since been renamed. The bytes that are kept are compared.
absl::Status PutGrownFiles(InputTree& tree, Writer& writer,
                           const Inputs& inputs);

}  // namespace tally
