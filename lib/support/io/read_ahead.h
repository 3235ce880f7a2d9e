#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "format/status.h"
#include "lib/include/tally/source.h"
#include "lib/support/io/caching_source.h"

namespace tally {

// For work that reads known ranges one after another: fetches those of remote
// sources many at a time. For use from one thread.
class ReadAhead {
 public:
  // The step numbered `step` will read `range`. Steps do not descend, and
  // `source` outlives this.
  void Add(size_t step, const Source& source, ByteRange range);

  // Call it before each step, in order.
  absl::Status Reach(size_t step);

 private:
  struct Wanted {
    size_t step = 0;
    const CachingSource* source = nullptr;
    ByteRange range;
  };

  std::vector<Wanted> wanted_;
  size_t fetched_ = 0;
  std::vector<PinnedChunks> pinned_;
};

}  // namespace tally
