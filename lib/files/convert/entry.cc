#include "lib/files/convert/entry.h"

#include <sys/stat.h>

#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "lib/files/common/inode.h"
#include "lib/files/convert/acl.h"

namespace tally {
namespace {

constexpr long kSecond = 1'000'000'000;

std::string TextOf(const char* text) { return text == nullptr ? "" : text; }

AclEntry::Tag TagOf(int tag) {
  switch (tag) {
    case ARCHIVE_ENTRY_ACL_USER_OBJ:
      return AclEntry::Tag::kOwner;
    case ARCHIVE_ENTRY_ACL_USER:
      return AclEntry::Tag::kUser;
    case ARCHIVE_ENTRY_ACL_GROUP_OBJ:
      return AclEntry::Tag::kOwningGroup;
    case ARCHIVE_ENTRY_ACL_GROUP:
      return AclEntry::Tag::kGroup;
    case ARCHIVE_ENTRY_ACL_MASK:
      return AclEntry::Tag::kMask;
    default:
      return AclEntry::Tag::kOther;
  }
}

// On Linux the group bits of a file with an ACL are its mask. libarchive gives
// the owning group's permissions there.
void ShowMaskInMode(const std::vector<Attribute>& attributes, uint16_t& mode) {
  const auto access =
      std::ranges::find(attributes, kAccessAcl, &Attribute::name);
  if (access == attributes.end()) return;
  for (const AclEntry& entry : DecodeAcl(access->value).value_or(Acl())) {
    if (entry.tag == AclEntry::Tag::kMask) {
      mode = (mode & ~S_IRWXG) | entry.permissions << 3;
    }
  }
}

}  // namespace

mode_t WindowsMode(bool directory, uint32_t attributes) {
  // On a directory, the attribute does not mean that it is read-only.
  if (directory) return S_IFDIR | 0755;
  return S_IFREG | ((attributes & kWindowsReadOnly) != 0 ? 0444 : 0644);
}

std::optional<Member> EntryTranslator::Translate(archive_entry* entry,
                                                 mode_t mode,
                                                 const std::string& name) {
  const std::optional<MemberType> type = TypeOfMode(mode);
  if (!type) return std::nullopt;
  const long nanoseconds =
      std::clamp(lib_.archive_entry_mtime_nsec(entry), 0L, kSecond - 1);
  Member member{.type = *type,
                .mode = static_cast<uint16_t>(mode & ALLPERMS),
                .mtime = {lib_.archive_entry_mtime(entry),
                          static_cast<uint32_t>(nanoseconds)},
                .owner = OwnerOf(entry)};
  Extras extras{.attributes = AttributesOf(entry, name)};
  ShowMaskInMode(extras.attributes, member.mode);
  if (S_ISLNK(mode)) {
    extras.link_target = TextOf(lib_.archive_entry_symlink(entry));
  } else if (S_ISCHR(mode) || S_ISBLK(mode)) {
    extras.device_major = lib_.archive_entry_rdevmajor(entry);
    extras.device_minor = lib_.archive_entry_rdevminor(entry);
  }
  if (extras != Extras()) member.extras = Shared<Extras>(std::move(extras));
  return member;
}

Shared<Owner> EntryTranslator::OwnerOf(archive_entry* entry) {
  Owner owner{static_cast<uint32_t>(lib_.archive_entry_uid(entry)),
              static_cast<uint32_t>(lib_.archive_entry_gid(entry)),
              TextOf(lib_.archive_entry_uname(entry)),
              TextOf(lib_.archive_entry_gname(entry))};
  if (owner != *last_owner_) last_owner_ = Shared<Owner>(std::move(owner));
  return last_owner_;
}

std::vector<Attribute> EntryTranslator::AttributesOf(archive_entry* entry,
                                                     const std::string& path) {
  // A tar may hold an attribute in two spellings, and an ACL as both.
  std::map<std::string, std::string> values;
  const char* name = nullptr;
  const void* value = nullptr;
  size_t size = 0;
  lib_.archive_entry_xattr_reset(entry);
  while (lib_.archive_entry_xattr_next(entry, &name, &value, &size) ==
         ARCHIVE_OK) {
    values.try_emplace(
        absl::StrReplaceAll(TextOf(name), {{"%3D", "="}, {"%25", "%"}}),
        std::string_view(static_cast<const char*>(value), size));
  }
  for (const auto& [acl_name, type] :
       {std::pair(kAccessAcl, ARCHIVE_ENTRY_ACL_TYPE_ACCESS),
        std::pair(kDefaultAcl, ARCHIVE_ENTRY_ACL_TYPE_DEFAULT)}) {
    if (values.contains(std::string(acl_name))) continue;
    const absl::StatusOr<std::string> acl = AclOf(entry, type);
    if (!acl.ok()) warning_(About(path, acl.status()));
    if (acl.ok() && !acl->empty()) values.emplace(acl_name, *acl);
  }

  std::vector<Attribute> attributes;
  for (auto& [key, bytes] : values) {
    if (!key.empty()) attributes.push_back({key, std::move(bytes)});
  }
  return attributes;
}

absl::StatusOr<std::string> EntryTranslator::AclOf(archive_entry* entry,
                                                   int type) {
  if (lib_.archive_entry_acl_reset(entry, type) == 0) return "";
  Acl acl;
  int found_type = 0;
  int permissions = 0;
  int tag = 0;
  int id = 0;
  const char* name = nullptr;
  while (lib_.archive_entry_acl_next(entry, type, &found_type, &permissions,
                                     &tag, &id, &name) == ARCHIVE_OK) {
    AclEntry& added = acl.emplace_back();
    added.tag = TagOf(tag);
    added.permissions = permissions & 7;
    const bool is_user = added.tag == AclEntry::Tag::kUser;
    if (!is_user && added.tag != AclEntry::Tag::kGroup) continue;
    added.id = id;
    if (added.id != AclEntry::kNoId) continue;
    // GNU tar writes only the name.
    const Owner named{added.id, added.id, TextOf(name), TextOf(name)};
    added.id = is_user ? owners_.LocalUid(named) : owners_.LocalGid(named);
    if (added.id == AclEntry::kNoId) {
      return absl::NotFoundError(
          absl::StrCat("ACL left out, as it names the unknown ",
                       is_user ? "user " : "group ", named.user));
    }
  }
  return EncodeAcl(std::move(acl));
}

}  // namespace tally
