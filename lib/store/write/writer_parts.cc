// The writer's calls that store only a part of a member.

#include <algorithm>
#include <functional>
#include <numeric>
#include <optional>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "format/member_check.h"
#include "lib/store/write/writer.h"

namespace tally {
namespace {

bool IsSamePiece(const Extent& a, const Extent& b) {
  return a.length == b.length && a.hole == b.hole && a.piece == b.piece;
}

uint64_t LengthOfExtents(std::span<const Extent> extents) {
  return std::transform_reduce(
      extents.begin(), extents.end(), uint64_t{0}, std::plus(),
      [](const Extent& extent) { return extent.length; });
}

// The last extent places no other.
void UnmarkLastExtent(Member& member) {
  member.extents.back().newlines = 0;
  member.extents.back().ends_line = false;
}

}  // namespace

absl::StatusOr<Writer::Stored> Writer::StorePart(const Member& member,
                                                 uint64_t offset, bool last,
                                                 Content& content) {
  Member name = member;
  name.extents.clear();
  DescribeText({}, name);
  Stored stored;
  RETURN_IF_ERROR(cutter_.Run(content, name.path, [&](Cut cut) {
    cut.offset += offset;
    cut.last &= last;
    return StoreCut(cut, {&name, 1}, stored);
  }));
  for (size_t i = 0; i < stored.extents.size(); ++i) {
    stored.extents[i].newlines = stored.traits[i].newlines;
    stored.extents[i].ends_line = stored.traits[i].last == '\n';
  }
  return stored;
}

absl::Status Writer::Append(Member member, Content& content) {
  RETURN_IF_ERROR(status());
  if (member.extents.empty()) return Put({std::move(member)}, content);
  Member in_place = member;
  UnmarkLastExtent(in_place);
  RETURN_IF_ERROR(About(member.path, format::CheckMember(in_place)));

  ASSIGN_OR_RETURN(const Stored end,
                   StorePart(member, member.size, /*last=*/true, content));
  const size_t kept = member.extents.size();
  for (size_t i = 0; i < end.extents.size(); ++i) {
    const TextTraits& traits = end.traits[i];
    member.binary |= member.encoding == Encoding::kBytes
                         ? traits.zero
                         : traits.zero_pair[member.size % 2];
    member.extents.push_back(end.extents[i]);
    member.size += end.extents[i].length;
  }
  UnmarkLastExtent(member);
  RETURN_IF_ERROR(About(member.path, format::CheckMember(member)));

  ASSIGN_OR_RETURN(const std::optional<Member> old, Find(member.path));
  if (!old ||
      !std::ranges::equal(old->extents, in_place.extents, IsSamePiece)) {
    RETURN_IF_ERROR(Put(std::move(in_place)));
  }
  ref_counts_.AddCounts(end.counts, 1);
  return Record(std::move(member), PieceRefCounts::Counts::kGiven,
                Changes::Kind::kChange, kept);
}

absl::Status Writer::MoveExtents(Member member, size_t first, size_t count,
                                 Content& content) {
  RETURN_IF_ERROR(status());
  const std::span<const Extent> old(member.extents);
  ASSIGN_OR_RETURN(const Stored moved,
                   StorePart(member, LengthOfExtents(old.first(first)),
                             first + count == old.size(), content));
  if (LengthOfExtents(moved.extents) !=
      LengthOfExtents(old.subspan(first, count))) {
    return absl::InvalidArgumentError(
        absl::StrCat(member.path, ": cannot be moved in ", file_->name()));
  }
  auto& extents = member.extents;
  const auto* const gap =
      extents.erase(extents.begin() + first, extents.begin() + first + count);
  extents.insert(gap, moved.extents.begin(), moved.extents.end());
  UnmarkLastExtent(member);
  return Record(std::move(member), PieceRefCounts::Counts::kGiven,
                Changes::Kind::kMove, first);
}

}  // namespace tally
