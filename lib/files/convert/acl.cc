#include "lib/files/convert/acl.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "format/bytes.h"

namespace tally {
namespace {

constexpr uint32_t kAclVersion = 2;

// Null for a tag that Linux does not have.
const char* WordFor(AclEntry::Tag tag) {
  using enum AclEntry::Tag;
  switch (tag) {
    case kOwner:
    case kUser:
      return "user";
    case kOwningGroup:
    case kGroup:
      return "group";
    case kMask:
      return "mask";
    case kOther:
      return "other";
  }
  return nullptr;
}

}  // namespace

std::string EncodeAcl(Acl acl) {
  std::ranges::sort(acl);  // The kernel takes no other order.
  std::string value;
  format::PutFixed(kAclVersion, value);
  for (const AclEntry& entry : acl) {
    format::PutFixed(entry.tag, value);
    format::PutFixed(entry.permissions, value);
    format::PutFixed(entry.id, value);
  }
  return value;
}

std::optional<Acl> DecodeAcl(std::string_view value) {
  format::ByteReader in(value);
  if (in.Fixed<uint32_t>() != kAclVersion) return std::nullopt;
  Acl acl;
  while (!in.done()) {
    AclEntry& entry = acl.emplace_back();
    entry.tag = in.Fixed<AclEntry::Tag>();
    entry.permissions = in.Fixed<uint16_t>();
    entry.id = in.Fixed<uint32_t>();
    if (!in.ok() || WordFor(entry.tag) == nullptr || entry.permissions > 7) {
      return std::nullopt;
    }
  }
  return acl;
}

std::string AclText(const Acl& acl) {
  std::string text;
  for (const auto& [tag, id, permissions] : acl) {
    const bool named =
        tag == AclEntry::Tag::kUser || tag == AclEntry::Tag::kGroup;
    absl::StrAppend(&text, text.empty() ? "" : ",", WordFor(tag), ":",
                    named ? absl::StrCat(id) : "", ":",
                    permissions & 4 ? "r" : "-", permissions & 2 ? "w" : "-",
                    permissions & 1 ? "x" : "-");
  }
  return text;
}

}  // namespace tally
