// Checks on the paths of an untrusted archive, before they are used as files'
// names. Each function takes members in path order, and leaves them so.

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "format/member.h"
#include "lib/support/base/listener.h"

namespace tally {

// Drops, each with an error, the members whose paths are absolute or have a
// part that is "..", "." or empty.
void RefuseUnsafePaths(std::vector<Member>& members, const Listener& listener);

// Drops, each with an error, the members below one that is not a directory.
void RefuseMembersBelowFiles(std::vector<Member>& members,
                             const Listener& listener);

// Takes `parts` leading parts off each path, and drops the members that have no
// more. Where files come to share a path the last wins, with a notice.
void StripComponents(std::vector<Member>& members, uint64_t parts,
                     const Listener& listener);

// For each member, the index of the first that it is a hard link to, or its
// own. Members of one link group that differ in anything but path are not
// links.
std::vector<size_t> FindLinkTargets(std::span<const Member> members);

}  // namespace tally
