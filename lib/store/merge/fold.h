// Keeps many small adds from leaving many small segments.

#pragma once

#include "format/status.h"
#include "lib/store/write/writer.h"

namespace tally {

// Call just before Commit. Once enough small segments of about one size have
// accumulated in the old state, makes them one, so each byte is rewritten only
// a few times. A call rewrites at most one segment's worth, and nothing if the
// writer has no change. Damage in the old segments is not a failure: they stay
// as they are, and the writer's `mended` reporter hears of it.
absl::Status FoldSmallSegments(Writer& writer);

}  // namespace tally
