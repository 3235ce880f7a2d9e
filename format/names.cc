#include "format/names.h"

#include "format/column.h"
#include "format/limits.h"
#include "format/member_list.h"

namespace tally::format {
namespace {

constexpr auto kPathsAlone = MemberListEncoder::Contents::kWithout;

enum NameForm : uint8_t {
  kWholeMember,  // Needs no numbers.
  kPartOfMember,
};

}  // namespace

std::string EncodeNames(std::span<const PieceName> names, size_t most_bytes) {
  std::string out;
  uint32_t previous_piece = 0;
  while (!names.empty() && out.size() < most_bytes) {
    MemberListEncoder list(kPathsAlone, "");
    std::string pieces;
    std::string forms;
    std::string numbers;
    for (; !names.empty() && !list.full(); names = names.subspan(1)) {
      const PieceName& name = names.front();
      list.Add(name.member);
      PutVarint(ZigZag(uint64_t{name.piece} + 1 - previous_piece), pieces);
      previous_piece = name.piece + 1;
      const bool whole = name.offset == 0 && name.last && name.hole_after == 0;
      PutFixed(whole ? kWholeMember : kPartOfMember, forms);
      if (whole) continue;
      PutVarint(name.offset, numbers);
      PutVarint(name.hole_before, numbers);
      PutVarint(name.last ? name.hole_after + 1 : 0, numbers);
    }
    list.Finish(out);
    PutColumn(pieces, out);
    PutColumn(forms, out);
    PutColumn(numbers, out);
  }
  return out;
}

absl::StatusOr<std::vector<PieceName>> DecodeNames(std::string_view payload) {
  constexpr uint64_t kMostColumnBytes = kMaxListMembers * 32;
  ByteReader in(payload);
  std::vector<PieceName> names;
  uint64_t previous_piece = 0;
  while (in.remaining() > 0) {
    std::vector<Member> members = ReadMemberList(in, kPathsAlone, "");
    const std::string columns[] = {ReadColumn(in, kMostColumnBytes),
                                   ReadColumn(in, kMostColumnBytes),
                                   ReadColumn(in, kMostColumnBytes)};
    ByteReader pieces(columns[0]);
    ByteReader forms(columns[1]);
    ByteReader numbers(columns[2]);
    for (Member& member : members) {
      previous_piece += UnZigZag(pieces.Varint());
      if (previous_piece - 1 >= kMaxSegmentPieces ||
          member.type != MemberType::kFile) {
        in.Fail();
      }
      PieceName& name = names.emplace_back();
      name.piece = previous_piece - 1;
      name.member = std::move(member);
      if (forms.Varint(kPartOfMember) == kWholeMember) continue;
      name.offset = numbers.Varint(kMaxMemberBytes);
      name.hole_before = numbers.Varint(name.offset);
      const uint64_t ending = numbers.Varint(kMaxMemberBytes);
      name.last = ending > 0;
      name.hole_after = name.last ? ending - 1 : 0;
    }
    if (!pieces.done() || !forms.done() || !numbers.done()) in.Fail();
  }
  if (!in.ok()) return Malformed("bad names");
  return names;
}

}  // namespace tally::format
