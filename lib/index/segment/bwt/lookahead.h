// Fetches the pages of several steps down a remote trie in one round.
//
// The directory bounds a step without reading its page: a row of page p leads
// by the byte c to a row between LfBases(c)[p] and LfBases(c)[p + 1]. Those lie
// in one page or two, which bound the next step in turn. So the directory names
// nearly the exact pages that a whole string will read.

#pragma once

#include <span>
#include <string_view>

#include "format/status.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/trie.h"

namespace tally {

// If the step from `node` by the first byte of `text` needs a request, fetches
// its pages, and those of as many more steps as this task has connections for.
absl::Status FetchPath(const Pages& pages, Node node, std::string_view text);

// If listing the children of nodes[0] needs a request, fetches the pages for
// those of all `nodes`.
absl::Status FetchChildren(const Pages& pages, std::span<const Node> nodes);

}  // namespace tally
