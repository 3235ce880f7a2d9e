// Keeps many small runs from leaving many small segments, and a log in many
// pieces.

#pragma once

#include <cstdint>

#include "format/status.h"
#include "lib/files/collect/known_logs.h"
#include "lib/store/write/writer.h"

namespace tally {

// Call before the writer has stored anything, when about `incoming` bytes are
// to come. Stores anew the text of the latest small segments, if they are due,
// so that it shares a segment with those bytes. A segment thus holds one
// stretch of time, and each time that a byte is stored again its segment is
// several times larger. Leaves alone a segment that holds anything but logs.
absl::Status FoldLogs(const KnownLogs& logs, uint64_t incoming, Writer& writer);

}  // namespace tally
