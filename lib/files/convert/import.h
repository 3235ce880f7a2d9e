// Archives in other formats, into a tally archive.

#pragma once

#include "lib/include/tally/convert.h"
#include "lib/store/write/writer.h"
#include "lib/support/base/listener.h"

namespace tally {

// Puts the entries of each input in `writer`, and does not commit. Fails if an
// input is cut short or damaged.
absl::Status ImportEntries(const ImportSet& inputs, const Listener& listener,
                           Writer& writer);

}  // namespace tally
