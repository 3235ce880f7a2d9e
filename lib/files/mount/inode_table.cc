#include "lib/files/mount/inode_table.h"

#include <linux/limits.h>
#include <unistd.h>

#include <algorithm>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "lib/files/common/owners.h"
#include "lib/files/common/safe_paths.h"

namespace tally {
namespace {

// Linux keeps a device's number in 32 bits.
constexpr uint32_t kDeviceMajors = 1 << 12;
constexpr uint32_t kDeviceMinors = 1 << 20;

bool HasLongName(const std::string& path) {
  if (path.size() <= NAME_MAX) return false;
  for (const absl::string_view name : absl::StrSplit(path, '/')) {
    if (name.size() > NAME_MAX) return true;
  }
  return false;
}

bool HasImpossibleName(const Attribute& attribute) {
  return attribute.name.empty() || attribute.name.size() > XATTR_NAME_MAX;
}

// Null if Linux can show the member as it is.
const char* WhatLinuxCannotShow(const Member& member) {
  const Extras& extras = *member.extras;
  if (HasLongName(member.path)) return "a name so long";
  if (member.type == MemberType::kSymlink &&
      (extras.link_target.empty() || extras.link_target.size() >= PATH_MAX)) {
    return "a link with that target";
  }
  if (extras.device_major >= kDeviceMajors ||
      extras.device_minor >= kDeviceMinors) {
    return "a device with that number";
  }
  if (std::ranges::any_of(extras.attributes, HasImpossibleName)) {
    return "an attribute with that name";
  }
  return nullptr;
}

void RefuseWhatCannotBeShown(std::vector<Member>& members,
                             const Reporter& refused) {
  const Listener listener{.error = refused};
  RefuseUnsafePaths(members, listener);
  RefuseMembersBelowFiles(members, listener);
  std::erase_if(members, [&](const Member& member) {
    const char* const fault = WhatLinuxCannotShow(member);
    if (fault) {
      refused(About(member.path, absl::OutOfRangeError(absl::StrCat(
                                     "refused: Linux cannot show ", fault))));
    }
    return fault != nullptr;
  });
}

}  // namespace

size_t InodeRecord::ExtentAt(uint64_t offset) const {
  return std::ranges::upper_bound(extent_starts, offset) -
         extent_starts.begin();
}

class InodeTable::Builder {
 public:
  explicit Builder(InodeTable& table) : table_(table) {}

  void Build() {
    const std::vector<Member>& members = table_.members_;
    table_.records_.reserve(members.size() + 1);
    At(NewInode(table_.implied_directory_, InodeNumber::kRoot)).links = 2;

    const std::vector<size_t> targets = FindLinkTargets(members);
    std::vector<InodeNumber> inodes(members.size());
    for (size_t i = 0; i < members.size(); ++i) {
      const std::string_view path = members[i].path;
      const size_t name_start = path.rfind('/') + 1;  // 0 with no slash.
      const InodeNumber parent = DirectoryAt(path.substr(0, name_start));
      inodes[i] =
          targets[i] == i ? NewInode(members[i], parent) : inodes[targets[i]];
      Link(parent, {path.substr(name_start), inodes[i]});
    }
    // Order of path puts "a.c" before the "a" that "a/b" implies.
    for (InodeRecord& record : table_.records_) {
      if (!std::ranges::is_sorted(record.entries, {}, &DirectoryEntry::name)) {
        std::ranges::sort(record.entries, {}, &DirectoryEntry::name);
      }
    }
  }

 private:
  InodeRecord& At(InodeNumber inode) {
    return table_.records_[static_cast<size_t>(inode) - 1];
  }

  InodeNumber NewInode(const Member& member, InodeNumber parent) {
    InodeRecord record{.member = &member,
                       .parent = parent,
                       .uid = owners_.LocalUid(*member.owner),
                       .gid = owners_.LocalGid(*member.owner)};
    uint64_t start = 0;
    for (const Extent& extent : member.extents) {
      if (start > 0) record.extent_starts.push_back(start);
      start += extent.length;
      if (!extent.hole) record.data_bytes += extent.length;
    }
    table_.records_.push_back(std::move(record));
    table_.memory_ += sizeof(InodeRecord) + sizeof(Member) +
                      member.path.size() +
                      member.extents.size() * (sizeof(Extent) + sizeof start);
    return InodeNumber{table_.records_.size()};
  }

  void Link(InodeNumber parent, DirectoryEntry entry) {
    At(parent).entries.push_back(entry);
    table_.memory_ += sizeof entry;
    InodeRecord& record = At(entry.inode);
    ++record.links;
    if (record.member->type != MemberType::kDirectory) return;
    ++record.links;      // Its ".".
    ++At(parent).links;  // Its "..".
    directories_.try_emplace({parent, entry.name}, entry.inode);
  }

  // `path` is empty or ends in a slash. Makes the directories that it implies.
  InodeNumber DirectoryAt(std::string_view path) {
    if (path == last_path_) return last_directory_;
    last_path_ = path;
    InodeNumber directory = InodeNumber::kRoot;
    while (!path.empty()) {
      const std::string_view name = path.substr(0, path.find('/'));
      path.remove_prefix(name.size() + 1);
      const InodeNumber parent = directory;
      const auto known = directories_.find({parent, name});
      if (known != directories_.end()) {
        directory = known->second;
      } else {
        directory = NewInode(table_.implied_directory_, parent);
        Link(parent, {name, directory});
      }
    }
    return last_directory_ = directory;
  }

  InodeTable& table_;
  Owners owners_;
  // By parent and name.
  absl::flat_hash_map<std::pair<InodeNumber, std::string_view>, InodeNumber>
      directories_;
  std::string_view last_path_;
  InodeNumber last_directory_ = InodeNumber::kRoot;
};

InodeTable::InodeTable(std::vector<Member> members, const Reporter& refused)
    : members_(std::move(members)),
      implied_directory_{.type = MemberType::kDirectory,
                         .mode = 0755,
                         .owner = Shared(Owner{geteuid(), getegid()})} {
  RefuseWhatCannotBeShown(members_, refused);
  if (!members_.empty()) {
    implied_directory_.mtime =
        std::ranges::max_element(members_, {}, &Member::mtime)->mtime;
  }
  Builder(*this).Build();
}

}  // namespace tally
