// A file on its way into an archive.

#pragma once

#include <sys/stat.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "format/member.h"
#include "lib/files/common/compression.h"
#include "lib/files/common/inode.h"

namespace tally {

// A path as it was typed, and so the start of many files' paths.
struct Operand {
  std::string path;
  size_t stored_bytes = 0;  // The length of its stored form.
};

// The fields of a file's status that change when it is written to.
struct FileStamp {
  uint64_t size = 0;
  uint64_t mtime = 0;  // In nanoseconds, which may wrap.
  uint64_t ctime = 0;

  static FileStamp Of(const struct stat& status);
  friend bool operator==(const FileStamp&, const FileStamp&) = default;
};

// The file behind an input that is stored decompressed.
struct CompressedFile {
  std::string path;  // On disk.
  Compression compression;
};

// A million of these are held at once, so the path on disk is not among them.
struct Input {
  enum class State : uint8_t {
    kListed,       // Only its name is known.
    kNew,          // Its content, if it has one, is still to be read.
    kUnsized,      // Its size is wrong, as in /proc, so it is read to its end.
    kNewMetadata,  // The archive has its content, but other metadata.
    kUnchanged,    // The archive has the same member.
    kLeftOut,
  };

  Member member;
  const Operand* operand = nullptr;
  std::shared_ptr<const CompressedFile> compressed;  // Usually null.
  FileId id;
  FileStamp stamp;
  uint64_t data_bytes = 0;  // In its content, less the holes.
  bool linked = false;      // Whether its inode has other names.
  State state = State::kListed;

  // Its path on disk.
  std::string Source() const;

  bool needs_reading() const { return state == State::kNew && member.size > 0; }
};

// The files of one job, in byte order of their members' paths.
using Inputs = std::vector<Input*>;

// Files that have one content. The first is the one that is read.
using InputSet = absl::InlinedVector<Input*, 1>;

// Puts the names of one inode together. Sets are in order of their first names.
std::vector<InputSet> GroupByInode(const Inputs& inputs);

}  // namespace tally
