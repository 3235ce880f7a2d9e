#pragma once

#include <memory>
#include <string>

#include "lib/files/common/compression.h"
#include "lib/support/base/content.h"

namespace tally {

// The plain bytes of `compressed`, which outlives the result. Streams that were
// concatenated read as one. A stream that is cut short or fails its checksum
// fails before its end is reached, with a message that begins with `name`.
absl::StatusOr<std::unique_ptr<Content>> Decompress(Compression compression,
                                                    Content& compressed,
                                                    const std::string& name);

}  // namespace tally
