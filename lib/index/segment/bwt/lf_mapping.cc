#include "lib/index/segment/bwt/lf_mapping.h"

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "lib/index/segment/bwt/plain_bwt.h"
#include "lib/index/segment/bwt/runs.h"

namespace tally {

absl::StatusOr<LfMapping> DecodeLfMapping(const Pages& pages, int threads) {
  // Moves are quicker from about here on, and take less memory than links.
  constexpr uint32_t kFewestRowsPerRun = 8;
  ASSIGN_OR_RETURN(PlainBwt rows, Links::DecodeRows(pages, threads));
  ASSIGN_OR_RETURN(
      const std::vector<uint32_t> firsts,
      CountRuns(pages, rows, pages.row_count() / kFewestRowsPerRun, threads));
  if (!firsts.empty()) {
    ASSIGN_OR_RETURN(Buffer<BwtRun> runs,
                     ListRuns(pages, rows, firsts, threads));
    rows = {};
    ASSIGN_OR_RETURN(std::optional<MoveTable> moves,
                     MoveTable::Build(std::move(runs), threads));
    if (moves) return LfMapping(*std::move(moves));
    ASSIGN_OR_RETURN(rows, Links::DecodeRows(pages, threads));
  }
  ASSIGN_OR_RETURN(Links links,
                   Links::Build(pages, std::move(rows), nullptr, threads));
  return LfMapping(std::move(links));
}

}  // namespace tally
