#include "lib/store/recover/audit.h"

#include <algorithm>
#include <map>

#include "lib/store/read/catalog_layer.h"

namespace tally {
namespace {

// A piece, and a page with an extent in it.
using PageUse = std::pair<uint32_t, uint32_t>;

bool AreListed(std::vector<PageUse> needed,
               std::span<const format::PieceUse> listed) {
  std::ranges::sort(needed);
  std::map<uint32_t, uint32_t> reach;  // By page: the end of its pieces so far.
  for (const auto& [piece, page] : needed) {
    for (; !listed.empty() && listed[0].first_piece <= piece;
         listed = listed.subspan(1)) {
      uint32_t& end = reach[listed[0].page];
      end = std::max(end, listed[0].first_piece + listed[0].pieces);
    }
    if (reach[page] <= piece) return false;
  }
  return true;
}

absl::Status AuditCatalog(const Archive& archive,
                          const format::CatalogEntry& entry) {
  const CatalogLayer layer(archive.OpenFrame(entry.frame));
  ASSIGN_OR_RETURN(const format::CatalogHead* head, layer.Head());
  uint64_t entries = 0;
  std::map<SegmentId, std::vector<PageUse>> needed;
  for (uint32_t page = 0; page < head->pages.size(); ++page) {
    ASSIGN_OR_RETURN(const CatalogLayer::Page members, layer.ReadPage(page));
    entries += members->size();
    for (const Member& member : *members) {
      for (const Extent& extent : member.extents) {
        if (extent.hole) continue;
        needed[extent.piece.segment].emplace_back(extent.piece.index, page);
      }
    }
  }
  if (entries != entry.entries) {
    return archive.Inconsistent("a catalog disagrees with the commit");
  }
  for (auto& [segment, uses] : needed) {
    ASSIGN_OR_RETURN(const auto listed, layer.ReadUses(segment));
    if (!AreListed(std::move(uses), listed)) {
      return archive.Inconsistent("a catalog's list of uses misses a piece");
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status AuditHistory(const Archive& archive, const SealCheck& seals,
                          bool some_lost) {
  for (FoundCommit found = {archive.commit(), archive.commit_frame()};;) {
    RETURN_IF_ERROR(seals.CheckNamed(found, some_lost));
    RETURN_IF_ERROR(ReadNote(archive.frames(), found.commit).status());
    if (found.commit.first()) return absl::OkStatus();
    ASSIGN_OR_RETURN(found, FindPreviousCommit(archive.frames(), found.commit));
  }
}

absl::Status AuditCatalogs(const Archive& archive) {
  for (const format::CatalogEntry& entry : archive.commit().catalogs) {
    RETURN_IF_ERROR(AuditCatalog(archive, entry));
  }
  return absl::OkStatus();
}

}  // namespace tally
