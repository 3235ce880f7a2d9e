#include "lib/store/merge/incompressible.h"

#include <algorithm>

#include "lib/index/segment/encode.h"
#include "lib/support/base/count_bytes.h"

namespace tally {

absl::StatusOr<std::vector<bool>> FindPiecesToStore(const PieceUsage& usage,
                                                    const Layout& layout) {
  std::vector<bool> stored(usage.pieces().size());
  for (const Origin& origin : usage.origins()) {
    if (!origin.stored()) continue;
    if (origin.text_bytes >= layout.segment_bytes / 64) {
      std::fill(stored.begin() + origin.begin, stored.begin() + origin.end,
                true);
      continue;
    }
    ASSIGN_OR_RETURN(const auto segment, origin.Open());
    ASSIGN_OR_RETURN(const Texts texts, segment->ReadAll());
    for (PieceNumber piece = origin.begin;
         const std::string_view text : texts.views) {
      stored[piece++] = IsIncompressible(text, CountBytes(text));
    }
  }
  return stored;
}

}  // namespace tally
