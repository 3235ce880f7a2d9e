// What differs between two trees, each a commit or a directory.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "format/status.h"
#include "lib/files/pack/pack.h"
#include "lib/include/tally/diff.h"
#include "lib/store/read/archive.h"
#include "lib/store/read/catalog_diff.h"
#include "lib/support/base/listener.h"
#include "lib/support/base/parallel.h"

namespace tally {

struct ComparedTree {
  const Archive* archive = nullptr;  // If null, it is the directory.
  std::string directory;
};

struct ChangedPath {
  MemberPair members;
  bool content_differs = false;
  bool metadata_differs = false;
};

struct DiffJob {
  const DiffOptions& options;
  Decompressor decompressor;
  Listener listener;
  Resources resources;
  // For a commit and the one before, with metadata: how many it replaced.
  std::optional<uint64_t> replaced;
};

// By path, as the public Diff describes.
absl::StatusOr<std::vector<ChangedPath>> FindDifferences(
    const ComparedTree& before, const ComparedTree& after, const DiffJob& job);

}  // namespace tally
