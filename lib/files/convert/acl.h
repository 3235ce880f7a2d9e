// POSIX access control lists. An archive holds them as Linux does, in extended
// attributes, and a tar holds them as text.

#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tally {

inline constexpr std::string_view kAccessAcl = "system.posix_acl_access";
inline constexpr std::string_view kDefaultAcl = "system.posix_acl_default";

struct AclEntry {
  enum class Tag : uint16_t {
    kOwner = 0x01,
    kUser = 0x02,
    kOwningGroup = 0x04,
    kGroup = 0x08,
    kMask = 0x10,
    kOther = 0x20,
  };
  static constexpr uint32_t kNoId = 0xffffffff;

  Tag tag = Tag::kOwner;
  uint32_t id = kNoId;       // For kUser and kGroup.
  uint16_t permissions = 0;  // rwx, as in a mode.

  friend auto operator<=>(const AclEntry&, const AclEntry&) = default;
};

using Acl = std::vector<AclEntry>;

// An attribute's value, and back. Nothing if the value is not an ACL.
std::string EncodeAcl(Acl acl);
std::optional<Acl> DecodeAcl(std::string_view value);

// Such as "user::rw-,user:1000:r--,group::---,mask::r--,other::---".
std::string AclText(const Acl& acl);

}  // namespace tally
