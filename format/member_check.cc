#include "format/member_check.h"

#include <algorithm>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "format/limits.h"

namespace tally::format {
namespace {

bool HasNul(std::string_view text) {
  return text.find('\0') != std::string_view::npos;
}

// The system would end a name at its NUL, and so act on another name than the
// one that tally had looked at.
bool NamesAreWhole(const Owner& owner, const Extras& extras) {
  return !HasNul(owner.user) && !HasNul(owner.group) &&
         !HasNul(extras.link_target) &&
         std::ranges::none_of(extras.attributes, HasNul, &Attribute::name);
}

bool ContentIsConsistent(const Member& member) {
  uint64_t room = member.type == MemberType::kFile ? kMaxMemberBytes : 0;
  const uint64_t whole = room;
  for (const Extent& extent : member.extents) {
    if (extent.length == 0 || extent.length > room ||
        extent.newlines > extent.length ||
        (!extent.hole && extent.length > kMaxSegmentBytes)) {
      return false;
    }
    room -= extent.length;
  }
  return member.size == whole - room && member.encoding <= Encoding::kUtf16Big;
}

}  // namespace

absl::Status CheckMember(const Member& member) {
  const auto refuse = [](const auto&... why) {
    return absl::InvalidArgumentError(absl::StrCat(why...));
  };
  if (member.path.empty() || member.path.back() == '/' || HasNul(member.path)) {
    return refuse("a path may not be empty, hold a NUL or end in a slash");
  }
  if (member.path.size() > kMaxPathBytes) {
    return refuse("the path is longer than ", kMaxPathBytes, " bytes");
  }
  const Owner& owner = *member.owner;
  const Extras& extras = *member.extras;
  if (extras.attributes.size() > kMaxAttributes) {
    return refuse("more than ", kMaxAttributes, " extended attributes");
  }
  uint64_t metadata =
      owner.user.size() + owner.group.size() + extras.link_target.size();
  for (const Attribute& attribute : extras.attributes) {
    metadata += attribute.name.size() + attribute.value.size();
  }
  if (metadata > kMaxMetadataBytes) {
    return refuse("more than ", kMaxMetadataBytes, " bytes of metadata");
  }
  if (member.extents.size() > kMaxMemberExtents) {
    return refuse("more than ", kMaxMemberExtents, " pieces and holes");
  }
  if (!NamesAreWhole(owner, extras)) {
    return refuse(
        "a NUL in its link target, or in an owner's or attribute's name");
  }
  if (member.mode > kMaxMode || member.mtime.nanoseconds > kMaxNanoseconds ||
      !ContentIsConsistent(member)) {
    return refuse("its mode, time or size is out of range");
  }
  return absl::OkStatus();
}

}  // namespace tally::format
