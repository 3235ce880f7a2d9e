// Inputs such as app.log.1.gz, whose text a search cannot see.

#pragma once

#include "lib/files/pack/input.h"
#include "lib/files/pack/input_tree.h"

namespace tally {

// Makes each input whose first bytes show it to be compressed stand for its
// plain bytes, under its PlainName. Reads it through, to learn its size and
// that it is sound. One that is damaged, or whose plain name is taken, stays as
// it is.
absl::Status DecompressInputs(const InputTree& tree, Inputs& inputs);

}  // namespace tally
