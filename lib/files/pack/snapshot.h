// What a change does about the members that an archive already has: it may
// remove those whose files are gone, and may replace none.

#pragma once

#include <string>

#include "format/status.h"
#include "lib/files/common/path_resolver.h"
#include "lib/files/pack/input.h"
#include "lib/files/pack/input_tree.h"
#include "lib/files/pack/walk.h"
#include "lib/store/write/writer.h"

namespace tally {

// Whether it is certain that no file that could be stored lies where `operand`
// would have the member `path`.
bool IsGone(const InputTree& tree, PathResolver& resolver,
            const Operand& operand, const std::string& path);

// Removes the members at or below an operand whose files are gone.
absl::Status RemoveMissing(const InputTree& tree, const WalkResult& found,
                           const Inputs& inputs, Writer& writer);

// Whether putting `member` would replace or displace one that `writer` has.
absl::StatusOr<bool> WouldReplace(const Member& member, const Writer& writer);

// Takes the inputs that would out of `inputs`, with a notice if any differ.
absl::Status LeaveOutExisting(const InputTree& tree, const Writer& writer,
                              Inputs& inputs);

}  // namespace tally
