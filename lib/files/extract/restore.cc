#include "lib/files/extract/restore.h"

#include <string>

#include "absl/strings/str_cat.h"

namespace tally {
namespace {

constexpr mode_t kSetIdBits = S_ISUID | S_ISGID;

}  // namespace

mode_t Restorer::FirstMode(const Member& member) const {
  // Only one who may write to a file may set its attributes.
  if (!member.extras->attributes.empty()) return S_IRUSR | S_IWUSR;
  return member.mode & ACCESSPERMS & ~options_.mask;
}

// The order matters. A new owner clears set-id bits and capabilities, and an
// ACL sets the mode.
void Restorer::Restore(const Member& member, const Inode& inode) {
  struct stat status;
  if (!Check(inode.Stat(status), member, "metadata")) return;
  const bool owned = RestoreOwner(member, inode, status);
  const bool attributes =
      options_.attributes && !member.extras->attributes.empty();
  if (attributes) RestoreAttributes(member, inode);
  if (member.type != MemberType::kSymlink) {
    const mode_t mode = FinalMode(member, owned);
    if (attributes || mode != (status.st_mode & ALLPERMS)) {
      Check(inode.SetMode(mode), member, "mode");
    }
  }
  Check(inode.SetTime(member.mtime), member, "time");
}

bool Restorer::RestoreOwner(const Member& member, const Inode& inode,
                            const struct stat& status) {
  using enum RestoreOptions::Ownership;
  if (options_.ownership == kLeave) return true;
  const Owner& owner = *member.owner;
  const bool by_name = options_.ownership == kByName;
  const uint32_t uid = by_name ? owners_.LocalUid(owner) : owner.uid;
  const uint32_t gid = by_name ? owners_.LocalGid(owner) : owner.gid;
  return (uid == status.st_uid && gid == status.st_gid) ||
         Check(inode.SetOwner(uid, gid), member, "owner");
}

void Restorer::RestoreAttributes(const Member& member,
                                 const Inode& inode) const {
  // Backwards, "user." comes before an ACL that may take away the right to
  // write.
  const auto& attributes = member.extras->attributes;
  for (auto it = attributes.rbegin(); it != attributes.rend(); ++it) {
    if (it->name == "security.capability" && !options_.privileges) {
      listener_.notice(
          About(member.path, absl::PermissionDeniedError(
                                 "capabilities dropped; --set-id keeps them")));
      continue;
    }
    const int error = inode.SetAttribute(*it);
    // Under SELinux every file has a label, which few users may choose.
    if (it->name == "security.selinux") continue;
    Check(error, member, "attribute " + it->name);
  }
}

mode_t Restorer::FinalMode(const Member& member, bool owned) const {
  const mode_t mode = member.mode & ALLPERMS & ~options_.mask;
  if ((mode & kSetIdBits) == 0 || (options_.privileges && owned)) return mode;
  listener_.notice(About(
      member.path,
      absl::PermissionDeniedError(
          options_.privileges ? "set-id bits dropped, as the owner is wrong"
                              : "set-id bits dropped; --set-id keeps them")));
  return mode & ~kSetIdBits;
}

bool Restorer::Check(int error, const Member& member,
                     std::string_view what) const {
  if (error != 0) {
    listener_.warning(SystemError(
        absl::StrCat(member.path, ": cannot restore its ", ToAbsl(what)),
        error));
  }
  return error == 0;
}

}  // namespace tally
