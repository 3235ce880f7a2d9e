// A catalog: the members that one change adds or removes, sorted by path, in
// pages. Beside them it lists the pages that refer to each segment's pieces, so
// that a search finds a piece's members without reading the others.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/member.h"
#include "format/record.h"
#include "format/status.h"

namespace tally::format {

// The first record of a catalog's body.
struct CatalogHead {
  struct Page {
    std::string_view first_path;  // Points into the head's payload.
    RecordPlace place;
  };
  struct Uses {
    SegmentId segment{};
    RecordPlace place;
  };

  std::vector<Page> pages;  // By path.
  std::vector<Uses> uses;   // By segment.
  // The pages that hold a member that is not plain(), ascending.
  std::vector<uint32_t> irregular_pages;
};

// Says that members on one page refer to each of some consecutive pieces.
struct PieceUse {
  uint32_t first_piece = 0;
  uint32_t pieces = 0;
  uint32_t page = 0;

  friend auto operator<=>(const PieceUse&, const PieceUse&) = default;
};

// The whole body. `members` ascend by path, pass CheckMember, and are not none.
std::string EncodeCatalog(std::span<const Member* const> members,
                          uint32_t page_members);

absl::StatusOr<CatalogHead> DecodeCatalogHead(std::string_view payload,
                                              uint64_t body_bytes);
absl::StatusOr<std::vector<Member>> DecodeCatalogPage(std::string_view payload,
                                                      const CatalogHead& head,
                                                      size_t page);
// By first piece.
absl::StatusOr<std::vector<PieceUse>> DecodePieceUses(std::string_view payload,
                                                      const CatalogHead& head);

}  // namespace tally::format
