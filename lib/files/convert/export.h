// Members, into an archive of another format.

#pragma once

#include <vector>

#include "lib/include/tally/convert.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/listener.h"
#include "lib/support/base/parallel.h"
#include "lib/support/io/file.h"

namespace tally {

// Writes `members`, which are in path order, to the empty file `out`. Those
// that extraction would refuse are errors for the listener, and are left out.
// Fails at a damaged member, and then writes no ending.
absl::Status ExportMembers(const Archive& archive, std::vector<Member> members,
                           ExportFormat format, const Resources& resources,
                           const Listener& listener, File& out);

}  // namespace tally
