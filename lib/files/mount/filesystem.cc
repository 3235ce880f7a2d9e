#include "lib/files/mount/filesystem.h"

#include <linux/limits.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "lib/files/common/inode.h"
#include "lib/store/read/contents.h"

namespace tally {
namespace {

constexpr uint64_t kStatBlockBytes = 512;

uint64_t StatBlocks(uint64_t bytes) {
  return (bytes + kStatBlockBytes - 1) / kStatBlockBytes;
}

// Enough to invert a BWT if that fits. Otherwise all that the text can spare,
// to expand the wavelet trees: a step through one that stays coded takes twenty
// times as long, while a smaller cache only repeats the expansion.
uint64_t WorkingBytes(const Archive& archive, const Resources& resources) {
  constexpr uint64_t kTableBytes = 8 << 20;  // However small the segment.
  return std::min(DecodingMemory(archive) + kTableBytes,
                  resources.memory / 8 * 5);
}

// What decoding, the inodes and the page cache leave, but at least a sixth: a
// decode is wasted if its text cannot be kept. Where decoding is short of
// memory, the text on its way to the cache takes as much again.
uint64_t TextCacheBytes(const Archive& archive, const InodeTable& inodes,
                        const Resources& resources) {
  const uint64_t rest = DecodingMemory(archive) + inodes.memory() +
                        Filesystem::PageCacheBytes(resources);
  return std::max(resources.memory - std::min(resources.memory, rest),
                  resources.memory / 6);
}

}  // namespace

uint64_t Filesystem::PageCacheBytes(const Resources& resources) {
  return resources.memory / 16;
}

absl::StatusOr<std::unique_ptr<Filesystem>> Filesystem::Open(
    const Archive& archive, const Resources& resources,
    const Listener& listener) {
  ASSIGN_OR_RETURN(std::vector<Member> members, archive.catalog().All());
  return std::unique_ptr<Filesystem>(
      new Filesystem(archive, std::move(members), resources, listener));
}

Filesystem::Filesystem(const Archive& archive, std::vector<Member> members,
                       const Resources& resources, const Listener& listener)
    : archive_(archive),
      failed_(listener.error),
      inodes_(std::move(members), listener.warning),
      cache_(archive, inodes_, TextCacheBytes(archive, inodes_, resources),
             WorkingBytes(archive, resources), resources.threads) {}

struct statvfs Filesystem::Usage() const {
  struct statvfs usage {};
  usage.f_bsize = usage.f_frsize = kStatBlockBytes;
  usage.f_blocks = StatBlocks(archive_.end());
  usage.f_files = inodes_.size();
  usage.f_namemax = NAME_MAX;
  return usage;
}

std::optional<InodeNumber> Filesystem::Lookup(InodeNumber directory,
                                              std::string_view name) const {
  const std::vector<DirectoryEntry>& entries = inodes_[directory].entries;
  const auto entry =
      std::ranges::lower_bound(entries, name, {}, &DirectoryEntry::name);
  if (entry == entries.end() || entry->name != name) return std::nullopt;
  return entry->inode;
}

std::optional<DirectoryEntry> Filesystem::EntryAt(InodeNumber directory,
                                                  uint64_t position) const {
  const InodeRecord& record = inodes_[directory];
  if (position == 0) return DirectoryEntry{".", directory};
  if (position == 1) return DirectoryEntry{"..", record.parent};
  if (position - 2 >= record.entries.size()) return std::nullopt;
  return record.entries[position - 2];
}

struct stat Filesystem::Stat(InodeNumber inode) const {
  const InodeRecord& record = inodes_[inode];
  const Member& member = *record.member;
  struct stat status {};
  status.st_ino = static_cast<ino_t>(inode);
  status.st_mode = ModeOfType(member.type) | member.mode;
  status.st_nlink = record.links;
  status.st_uid = record.uid;
  status.st_gid = record.gid;
  status.st_rdev =
      makedev(member.extras->device_major, member.extras->device_minor);
  status.st_size = member.type == MemberType::kSymlink
                       ? member.extras->link_target.size()
                       : member.size;
  status.st_blocks = StatBlocks(record.data_bytes);
  status.st_mtim = {member.mtime.seconds, member.mtime.nanoseconds};
  status.st_atim = status.st_ctim = status.st_mtim;
  return status;
}

int Filesystem::Access(InodeNumber inode, int mode) const {
  if ((mode & W_OK) != 0) return EROFS;
  const Member& member = *inodes_[inode].member;
  const bool executable = member.type == MemberType::kDirectory ||
                          (member.mode & (S_IXUSR | S_IXGRP | S_IXOTH)) != 0;
  return (mode & X_OK) == 0 || executable ? 0 : EACCES;
}

const std::string& Filesystem::LinkTarget(InodeNumber inode) const {
  return inodes_[inode].member->extras->link_target;
}

std::string Filesystem::AttributeNames(InodeNumber inode) const {
  std::string names;
  for (const Attribute& attribute : inodes_[inode].member->extras->attributes) {
    names.append(attribute.name).push_back('\0');
  }
  return names;
}

std::optional<std::string_view> Filesystem::AttributeValue(
    InodeNumber inode, std::string_view name) const {
  for (const Attribute& attribute : inodes_[inode].member->extras->attributes) {
    if (attribute.name == name) return attribute.value;
  }
  return std::nullopt;
}

absl::StatusOr<std::string> Filesystem::Read(InodeNumber inode, uint64_t offset,
                                             uint64_t length) {
  const InodeRecord& record = inodes_[inode];
  const Member& member = *record.member;
  length = std::min(length, member.size - std::min(member.size, offset));
  std::string out;
  out.reserve(length);
  for (size_t i = record.ExtentAt(offset); out.size() < length; ++i) {
    const Extent& extent = member.extents[i];
    const uint64_t skipped = offset + out.size() - record.StartOf(i);
    const uint64_t taken =
        std::min(extent.length - skipped, length - out.size());
    if (extent.hole) {
      out.append(taken, '\0');
      continue;
    }
    const ExtentRange range{inode, i, static_cast<uint32_t>(skipped),
                            static_cast<uint32_t>(taken)};
    const absl::Status read = cache_.Read(range, out);
    if (!read.ok()) return ReportOnce(inode, About(member.path, read));
  }
  return out;
}

std::optional<uint64_t> Filesystem::Seek(InodeNumber inode, uint64_t offset,
                                         Whence whence) const {
  const InodeRecord& record = inodes_[inode];
  const Member& member = *record.member;
  if (offset >= member.size) return std::nullopt;
  for (size_t i = record.ExtentAt(offset); i < member.extents.size(); ++i) {
    if (member.extents[i].hole == (whence == Whence::kHole)) {
      return std::max(offset, record.StartOf(i));
    }
  }
  if (whence == Whence::kData) return std::nullopt;
  return member.size;
}

// The kernel tries a failed read again, a page at a time.
absl::Status Filesystem::ReportOnce(InodeNumber inode,
                                    const absl::Status& failure) {
  const std::lock_guard lock(reported_mutex_);
  if (reported_.insert(inode).second) failed_(failure);
  return failure;
}

}  // namespace tally
