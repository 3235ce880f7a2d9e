// Tells whether files of one size have the same bytes.

#pragma once

#include <span>

#include "format/member.h"
#include "format/status.h"
#include "lib/files/diff/disk_tree.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/parallel.h"

namespace tally {

// Where one side's files lie. One of the two is null.
struct ContentHome {
  const Archive* archive = nullptr;
  const DiskTree* disk = nullptr;
};

struct ComparedFile {
  const Member* member = nullptr;
  const Input* input = nullptr;  // If it is on disk.
};

struct Comparison {
  ComparedFile a;
  ComparedFile b;
  bool* differ = nullptr;  // Is set if they prove to.
};

// `unreadable` hears of each comparison that cannot be made.
absl::Status CompareContents(ContentHome a, ContentHome b,
                             std::span<const Comparison> comparisons,
                             const Resources& resources,
                             const Reporter& unreadable);

}  // namespace tally
