// A directory as one side of a comparison.

#pragma once

#include <atomic>
#include <memory>
#include <string>

#include "format/status.h"
#include "lib/files/pack/input_tree.h"
#include "lib/files/pack/walk.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/descriptor.h"

namespace tally {

// The files below a directory as pack would describe them, with paths that
// start there. The const calls are thread-safe.
class DiskTree {
 public:
  // Lists `options.files.directory`. What pack would warn of is an error for
  // `listener`.
  static absl::StatusOr<std::unique_ptr<DiskTree>> List(
      PackOptions options, const Listener& listener,
      const Resources& resources);

  const InputTree& tree() const { return tree_; }
  const Inputs& inputs() const { return inputs_; }
  // Whether a file may be at `path` that could not be listed.
  bool MayHaveMissed(const std::string& path) const;

 private:
  DiskTree(Descriptor root, PackOptions options, const Listener& listener,
           const Resources& resources);

  const Descriptor root_;
  const PackOptions options_;
  std::atomic<bool> incomplete_ = false;
  Listener listener_;
  InputTree tree_;
  WalkResult found_;
  Inputs inputs_;
};

// The member that `directory` stands for, as DiffOptions::prefix says.
absl::StatusOr<std::string> GuessPrefix(const Catalog& catalog,
                                        const std::string& directory);

}  // namespace tally
