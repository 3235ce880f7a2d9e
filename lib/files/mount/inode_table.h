// A commit's members, as a tree of inodes.

#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "format/member.h"
#include "lib/support/base/content.h"

namespace tally {

// Inodes are numbered in order of path, so a commit always has the same ones.
enum class InodeNumber : uint64_t { kRoot = 1 };

struct DirectoryEntry {
  std::string_view name;
  InodeNumber inode;
};

struct InodeRecord {
  // The first of its hard links. For a directory that paths only imply, a
  // placeholder with no path.
  const Member* member = nullptr;
  InodeNumber parent = InodeNumber::kRoot;
  uint32_t links = 0;
  uint32_t uid = 0;  // On this system.
  uint32_t gid = 0;
  uint64_t data_bytes = 0;              // The size less the holes.
  std::vector<uint64_t> extent_starts;  // Of all but the first.
  std::vector<DirectoryEntry> entries;  // By name.

  // The index of the extent that holds a byte, and where an extent starts.
  size_t ExtentAt(uint64_t offset) const;
  uint64_t StartOf(size_t extent) const {
    return extent == 0 ? 0 : extent_starts[extent - 1];
  }
};

// Never changes once it is made, and so is thread-safe.
class InodeTable {
 public:
  // `members` are in path order. `refused` hears of each that is left out:
  // those that extract refuses, and those that Linux cannot show as they are.
  InodeTable(std::vector<Member> members, const Reporter& refused);
  InodeTable(const InodeTable&) = delete;
  InodeTable& operator=(const InodeTable&) = delete;

  // The numbers run from the root's up to this.
  uint64_t size() const { return records_.size(); }
  const InodeRecord& operator[](InodeNumber inode) const {
    return records_[static_cast<size_t>(inode) - 1];
  }

  // About how much memory it takes.
  uint64_t memory() const { return memory_; }

 private:
  class Builder;

  std::vector<Member> members_;
  Member implied_directory_;
  std::vector<InodeRecord> records_;
  uint64_t memory_ = 0;
};

}  // namespace tally
