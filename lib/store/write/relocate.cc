#include "lib/store/write/relocate.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <string>
#include <utility>

#include "lib/store/read/contents.h"

namespace tally {
namespace {

// Equal for members that have the same pieces and holes.
using ContentKey = std::vector<std::pair<std::optional<PieceId>, uint64_t>>;

ContentKey ContentKeyOf(const Member& member) {
  ContentKey key;
  for (const Extent& extent : member.extents) {
    key.emplace_back(std::nullopt, extent.length);
    if (!extent.hole) key.back().first = extent.piece;
  }
  return key;
}

}  // namespace

absl::StatusOr<std::vector<Member>> MembersIn(
    const std::set<SegmentId>& segments, const Writer& writer) {
  const Archive& base = *writer.base();
  std::set<std::string> paths;
  for (const SegmentId id : segments) {
    std::vector<uint32_t> all(base.commit().FindSegment(id)->pieces());
    std::iota(all.begin(), all.end(), 0);
    ASSIGN_OR_RETURN(auto users, base.catalog().Users(id, all));
    for (PieceUser& user : users) paths.insert(std::move(user.member.path));
  }
  const auto is_in_segments = [&](const Member& member) {
    return std::ranges::any_of(member.extents, [&](const Extent& extent) {
      return !extent.hole && segments.contains(extent.piece.segment);
    });
  };
  const auto consider = [&](const Member& member) {
    if (is_in_segments(member)) paths.insert(member.path);
  };
  ASSIGN_OR_RETURN(const auto irregular, base.catalog().Irregular());
  std::ranges::for_each(irregular, consider);
  writer.ForEachPut(consider);

  std::vector<Member> members;
  for (const std::string& path : paths) {
    ASSIGN_OR_RETURN(std::optional<Member> member, writer.Find(path));
    if (member && is_in_segments(*member))
      members.push_back(*std::move(member));
  }
  return members;
}

absl::StatusOr<uint64_t> RescueMembers(Writer& writer) {
  const Archive& base = *writer.base();
  ASSIGN_OR_RETURN(std::vector<Member> members,
                   MembersIn(writer.damaged().found(), writer));

  // Each content is stored once, as hard links must have the same extents.
  std::vector<Member> contents;
  std::vector<std::vector<Member>> users;
  std::map<ContentKey, size_t> numbers;
  for (Member& member : members) {
    const auto [number, is_new] =
        numbers.try_emplace(ContentKeyOf(member), contents.size());
    if (is_new) {
      // The change may have moved its other pieces to where `base` cannot read.
      ASSIGN_OR_RETURN(const auto old, base.catalog().Find(member.path));
      contents.push_back(old.value_or(member));
      users.emplace_back();
    }
    users[number->second].push_back(std::move(member));
  }

  Resources resources = writer.options().resources;
  resources.progress = resources.progress.Uncounted();
  uint64_t lost = 0;
  RETURN_IF_ERROR(VisitContents(base, contents, Visits::kSerial, resources,
                                [&](size_t i, Content& content) {
                                  absl::Status status =
                                      writer.Move(users[i], content);
                                  if (!absl::IsDataLoss(status)) return status;
                                  lost += users[i].size();
                                  return writer.status();
                                }));
  return lost;
}

}  // namespace tally
