// Members, from an archive into the filesystem.

#pragma once

#include <vector>

#include "lib/files/extract/destination.h"
#include "lib/include/tally/extract.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/listener.h"
#include "lib/support/base/parallel.h"

namespace tally {

// Does what the public Extract does, for `members`, which are in path order.
// `resources` and `listener` stand for the options' job and callback. A member
// that is unsafe, damaged or cannot be made is an error for the listener, and
// the rest go on. Fails if the disk is full.
absl::Status ExtractMembers(const Archive& archive, std::vector<Member> members,
                            const ExtractOptions& options,
                            const Resources& resources,
                            const Listener& listener,
                            Destination::TemporaryFiles temporaries =
                                Destination::TemporaryFiles::kUnnamed);

}  // namespace tally
