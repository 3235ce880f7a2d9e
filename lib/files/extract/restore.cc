#include "lib/files/extract/restore.h"

#include <unistd.h>

#include <cerrno>
#include <string>

#include "absl/strings/str_cat.h"

namespace tally {
namespace {

constexpr mode_t kSetIdBits = S_ISUID | S_ISGID;

// Other systems' attributes, such as com.apple.provenance, are in none of
// these.
bool HasLinuxNamespace(const std::string& attribute) {
  return attribute.starts_with("user.") || attribute.starts_with("trusted.") ||
         attribute.starts_with("security.") || attribute.starts_with("system.");
}

}  // namespace

mode_t Restorer::CreationMode(const Member& member) const {
  // Only one who may write to a file may set its attributes.
  if (!member.extras->attributes.empty()) return S_IRUSR | S_IWUSR;
  return member.mode & ACCESSPERMS & ~options_.umask.value_or(0);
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
    const mode_t mode = FinalMode(member, owned, status.st_mode);
    if (attributes || mode != (status.st_mode & ALLPERMS)) {
      RestoreMode(member, inode, mode, status);
    }
  }
  Check(inode.SetTime(member.mtime), member, "time");
}

bool Restorer::RestoreOwner(const Member& member, const Inode& inode,
                            const struct stat& status) {
  using enum ExtractOptions::Owners;
  if (options_.owners == kLeave) return true;
  const Owner& owner = *member.owner;
  const bool by_name = options_.owners == kByName;
  const uint32_t uid = by_name ? owners_.LocalUid(owner) : owner.uid;
  const uint32_t gid = by_name ? owners_.LocalGid(owner) : owner.gid;
  return (uid == status.st_uid && gid == status.st_gid) ||
         Check(inode.SetOwner(uid, gid), member, "owner");
}

void Restorer::RestoreAttributes(const Member& member, const Inode& inode) {
  // Backwards, "user." comes before an ACL that may take away the right to
  // write.
  const auto& attributes = member.extras->attributes;
  for (auto it = attributes.rbegin(); it != attributes.rend(); ++it) {
    if (it->name == "security.capability" && !options_.set_id) {
      listener_.notice(WithOption(
          "set_id",
          absl::PermissionDeniedError(member.path + ": capabilities dropped")));
      continue;
    }
    if (it->name.starts_with("tally.")) continue;  // It is not the file's.
    const int error = inode.SetAttribute(*it);
    // Under SELinux every file has a label, which few users may choose.
    if (it->name == "security.selinux") continue;
    if (error == ENOTSUP && !HasLinuxNamespace(it->name)) {
      NoticeOnce(member, absl::StrCat("Linux has no attribute ", it->name));
    } else {
      Check(error, member, "attribute " + it->name);
    }
  }
}

void Restorer::RestoreMode(const Member& member, const Inode& inode,
                           mode_t mode, const struct stat& status) {
  const int error = inode.SetMode(mode);
  // FAT refuses even a file's owner.
  if (error == ENOTSUP || error == ENOSYS ||
      (error == EPERM && status.st_uid == geteuid() &&
       options_.owners == ExtractOptions::Owners::kLeave)) {
    NoticeOnce(member, "the filesystem cannot set modes");
  } else {
    Check(error, member, "mode");
  }
}

mode_t Restorer::FinalMode(const Member& member, bool owned,
                           mode_t present) const {
  const mode_t mode = member.mode & ALLPERMS & ~options_.umask.value_or(0);
  // A directory keeps the set-group-id bit that it has from its parent, as it
  // does in GNU tar, unless an exact mode lacks it.
  const mode_t inherited = S_ISDIR(present) ? present & S_ISGID : 0;
  const mode_t kept = options_.umask ? inherited : inherited & mode;
  if ((mode & kSetIdBits & ~kept) == 0 || (options_.set_id && owned)) {
    return mode | kept;
  }
  const std::string dropped = member.path + ": set-id bits dropped";
  listener_.notice(
      options_.set_id
          ? absl::PermissionDeniedError(dropped + ", as the owner is wrong")
          : WithOption("set_id", absl::PermissionDeniedError(dropped)));
  return (mode & ~kSetIdBits) | kept;
}

void Restorer::NoticeOnce(const Member& member, const std::string& message) {
  const std::lock_guard lock(mutex_);
  if (!noticed_.insert(message).second) return;
  listener_.notice(absl::UnimplementedError(absl::StrCat(
      member.path, ": ", message, "; not restored here or on later files")));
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
