// One pass over a trie, shared among threads.

#pragma once

#include <cstddef>

#include "lib/support/base/parallel.h"

namespace tally {

// Runs task(0) to task(parts - 1), each on a thread. They cannot fail, so they
// must not allocate.
template <typename Task>
void InParts(int parts, const Task& task) {
  ParallelFor(parts, parts, [&](size_t part) {
    task(part);
    return absl::OkStatus();
  }).IgnoreError();
}

}  // namespace tally
