#pragma once

#include <string>

#include "lib/files/convert/entry.h"
#include "lib/files/convert/lookahead.h"
#include "lib/support/base/listener.h"

namespace tally {

// Whether a stream that was cut short would have failed to read.
enum class StreamEnd { kUnchecked, kChecked };

// Visits the entries of a tar, or of several that were concatenated, and reads
// it to its end. One with no end mark is taken as cut short, unless the
// stream's end is checked.
absl::Status ReadTar(Lookahead& tar, const std::string& name, StreamEnd end,
                     const Listener& listener, const EntryVisitor& visit);

}  // namespace tally
