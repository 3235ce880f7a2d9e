#pragma once

#include "lib/files/pack/input.h"
#include "lib/files/pack/input_tree.h"
#include "lib/store/write/writer.h"

namespace tally {

// Gives one notice, which names the option "collect", if a file that is about
// to be stored looks like a log that is rotated: a later change would replace
// its lines with others.
absl::Status NoticeRotation(const InputTree& tree, const Writer& writer,
                            const Inputs& inputs);

}  // namespace tally
