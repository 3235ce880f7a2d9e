#include "lib/files/common/inode.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "absl/strings/str_split.h"

namespace tally {
namespace {

constexpr std::pair<MemberType, mode_t> kTypeModes[] = {
    {MemberType::kFile, S_IFREG},
    {MemberType::kDirectory, S_IFDIR},
    {MemberType::kSymlink, S_IFLNK},
    {MemberType::kFifo, S_IFIFO},
    {MemberType::kCharacterDevice, S_IFCHR},
    {MemberType::kBlockDevice, S_IFBLK},
};

// Runs a call that tells how much room it needs when it is given none.
template <typename Call>
int ReadSized(std::string& bytes, const Call& call) {
  while (true) {
    ssize_t size = call(nullptr, 0);
    if (size > 0) {
      bytes.resize(size);
      size = call(bytes.data(), bytes.size());
      if (size < 0 && errno == ERANGE) continue;  // It has just grown.
    }
    if (size < 0) return errno;
    bytes.resize(size);
    return 0;
  }
}

}  // namespace

std::optional<MemberType> TypeOfMode(mode_t mode) {
  for (const auto& [type, bits] : kTypeModes) {
    if ((mode & S_IFMT) == bits) return type;
  }
  return std::nullopt;
}

mode_t ModeOfType(MemberType type) {
  for (const auto& [known, bits] : kTypeModes) {
    if (known == type) return bits;
  }
  return 0;
}

int Inode::Stat(struct stat& status) const {
  return ErrorOf(fd_ < 0 ? fstatat(place_.directory, place_.name.c_str(),
                                   &status, AT_SYMLINK_NOFOLLOW)
                         : fstat(fd_, &status));
}

int Inode::ReadAttributes(std::vector<Attribute>& attributes) const {
  const std::string path = fd_ < 0 ? place_.ProcPath() : "";
  std::string names;
  int error = ReadSized(names, [&](char* out, size_t room) {
    return fd_ < 0 ? llistxattr(path.c_str(), out, room)
                   : flistxattr(fd_, out, room);
  });
  // ENOENT comes where /proc is not mounted.
  if (error != 0) return error == ENOTSUP || error == ENOENT ? 0 : error;

  for (const auto name : absl::StrSplit(names, '\0', absl::SkipEmpty())) {
    Attribute attribute{std::string(name)};
    const char* const key = attribute.name.c_str();
    error = ReadSized(attribute.value, [&](char* out, size_t room) {
      return fd_ < 0 ? lgetxattr(path.c_str(), key, out, room)
                     : fgetxattr(fd_, key, out, room);
    });
    if (error == ENODATA) continue;  // It has just been removed.
    if (error != 0) return error;
    attributes.push_back(std::move(attribute));
  }
  std::ranges::sort(attributes);
  return 0;
}

int Inode::SetAttribute(const Attribute& attribute) const {
  const char* const key = attribute.name.c_str();
  const std::string& value = attribute.value;
  return ErrorOf(fd_ < 0 ? lsetxattr(place_.ProcPath().c_str(), key,
                                     value.data(), value.size(), 0)
                         : fsetxattr(fd_, key, value.data(), value.size(), 0));
}

int Inode::SetOwner(uint32_t uid, uint32_t gid) const {
  return ErrorOf(fd_ < 0 ? fchownat(place_.directory, place_.name.c_str(), uid,
                                    gid, AT_SYMLINK_NOFOLLOW)
                         : fchown(fd_, uid, gid));
}

int Inode::SetMode(mode_t mode) const {
  return ErrorOf(fd_ < 0 ? fchmodat(place_.directory, place_.name.c_str(), mode,
                                    AT_SYMLINK_NOFOLLOW)
                         : fchmod(fd_, mode));
}

int Inode::SetTime(Time mtime) const {
  const timespec times[] = {{0, UTIME_OMIT},
                            {mtime.seconds, mtime.nanoseconds}};
  return ErrorOf(fd_ < 0 ? utimensat(place_.directory, place_.name.c_str(),
                                     times, AT_SYMLINK_NOFOLLOW)
                         : futimens(fd_, times));
}

}  // namespace tally
