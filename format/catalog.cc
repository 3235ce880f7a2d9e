#include "format/catalog.h"

#include <algorithm>
#include <limits>
#include <map>

#include "format/bytes.h"
#include "format/limits.h"
#include "format/member_list.h"

namespace tally::format {
namespace {

constexpr auto kWithContents = MemberListEncoder::Contents::kWith;

using UsesBySegment = std::map<SegmentId, std::vector<PieceUse>>;

void NoteUses(std::vector<PieceId> pieces, uint32_t page, UsesBySegment& all) {
  std::ranges::sort(pieces);
  pieces.erase(std::unique(pieces.begin(), pieces.end()), pieces.end());
  for (const PieceId& piece : pieces) {
    std::vector<PieceUse>& uses = all[piece.segment];
    if (uses.empty() || uses.back().page != page ||
        uses.back().first_piece + uses.back().pieces != piece.index) {
      uses.push_back({piece.index, 0, page});
    }
    ++uses.back().pieces;
  }
}

std::string EncodePieceUses(std::vector<PieceUse> uses) {
  std::ranges::sort(uses);
  std::string out;
  uint32_t first_piece = 0;
  for (const PieceUse& use : uses) {
    PutVarint(use.first_piece - std::exchange(first_piece, use.first_piece),
              out);
    PutVarint(use.pieces, out);
    PutVarint(use.page, out);
  }
  return out;
}

// Reads the size of a record's payload, and steps `offset` over the record.
RecordPlace TakeRecord(ByteReader& in, uint64_t& offset, uint64_t body_bytes) {
  const uint64_t size = RecordBytes(in.Varint(body_bytes));
  if (offset + size > body_bytes || size > UINT32_MAX) in.Fail();
  return {std::exchange(offset, offset + size), static_cast<uint32_t>(size)};
}

}  // namespace

std::string EncodeCatalog(std::span<const Member* const> members,
                          uint32_t page_members) {
  std::vector<std::string> payloads;
  std::string listing;
  UsesBySegment uses;
  while (!members.empty()) {
    const std::string& first_path = members.front()->path;
    MemberListEncoder list(kWithContents, first_path);
    std::vector<PieceId> pieces;
    bool irregular = false;
    for (; !members.empty() && !list.full() && list.size() < page_members;
         members = members.subspan(1)) {
      const Member& member = *members.front();
      list.Add(member);
      irregular |= !member.plain();
      for (const Extent& extent : member.extents) {
        if (!extent.hole) pieces.push_back(extent.piece);
      }
    }
    NoteUses(std::move(pieces), payloads.size(), uses);
    list.Finish(payloads.emplace_back());
    PutVarint(payloads.back().size(), listing);
    PutString(first_path, listing);
    PutVarint(irregular, listing);
  }

  std::string head;
  PutVarint(payloads.size(), head);
  head += listing;
  PutVarint(uses.size(), head);
  for (auto& [segment, its_uses] : uses) {
    payloads.push_back(EncodePieceUses(std::move(its_uses)));
    PutVarint(payloads.back().size(), head);
    PutVarint(static_cast<uint32_t>(segment), head);
  }

  std::string body;
  AppendRecord(head, body);
  for (const std::string& payload : payloads) AppendRecord(payload, body);
  return body;
}

absl::StatusOr<CatalogHead> DecodeCatalogHead(std::string_view payload,
                                              uint64_t body_bytes) {
  ByteReader in(payload);
  CatalogHead head;
  uint64_t offset = RecordBytes(payload.size());
  const uint64_t pages = in.Varint(in.remaining() / 4);
  head.pages.reserve(pages);
  for (uint32_t page = 0; page < pages && in.ok(); ++page) {
    const RecordPlace place = TakeRecord(in, offset, body_bytes);
    const std::string_view path = in.String();
    if (page > 0 && path <= head.pages.back().first_path) in.Fail();
    head.pages.push_back({path, place});
    if (in.Varint(1) != 0) head.irregular_pages.push_back(page);
  }
  for (uint64_t left = in.Varint(); left > 0 && in.ok(); --left) {
    const RecordPlace place = TakeRecord(in, offset, body_bytes);
    const auto segment =
        static_cast<SegmentId>(in.Varint(std::numeric_limits<uint32_t>::max()));
    if (!head.uses.empty() && segment <= head.uses.back().segment) in.Fail();
    head.uses.push_back({segment, place});
  }
  if (!in.done() || pages == 0 || offset != body_bytes) {
    return Malformed("bad catalog head");
  }
  return head;
}

absl::StatusOr<std::vector<Member>> DecodeCatalogPage(std::string_view payload,
                                                      const CatalogHead& head,
                                                      size_t page) {
  ByteReader in(payload);
  const std::string_view first_path = head.pages[page].first_path;
  std::vector<Member> members = ReadMemberList(in, kWithContents, first_path);
  if (!in.done()) return Malformed("bad catalog page");
  if (members.front().path != first_path ||
      std::ranges::adjacent_find(members, std::ranges::greater_equal(),
                                 &Member::path) != members.end() ||
      (page + 1 < head.pages.size() &&
       members.back().path >= head.pages[page + 1].first_path)) {
    return Malformed("a catalog page is out of order");
  }
  if (std::ranges::all_of(members, &Member::plain) ==
      std::ranges::binary_search(head.irregular_pages, page)) {
    return Malformed("a catalog page disagrees with its head");
  }
  return members;
}

absl::StatusOr<std::vector<PieceUse>> DecodePieceUses(std::string_view payload,
                                                      const CatalogHead& head) {
  ByteReader in(payload);
  std::vector<PieceUse> uses;
  PieceUse use;
  while (in.remaining() > 0) {
    use.first_piece += in.Varint(kMaxSegmentPieces - use.first_piece);
    use.pieces = in.Varint(kMaxSegmentPieces - use.first_piece);
    use.page = in.Varint(head.pages.size() - 1);
    uses.push_back(use);
  }
  if (!in.ok()) return Malformed("bad list of piece uses");
  return uses;
}

}  // namespace tally::format
