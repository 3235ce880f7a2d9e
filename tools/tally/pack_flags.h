#pragma once

#include <string>
#include <vector>

#include "lib/include/tally/change.h"
#include "tools/tally/command.h"

namespace tally::cli {

// Reads the list that --files-from names.
absl::Status AddListedPaths(const std::string& list, bool null,
                            std::vector<std::string>& paths);

// The operands and flags by which pack and add choose their files.
class PackFlags {
 public:
  void Declare(Arguments& arguments);

  const std::string& archive() const { return archive_; }
  // Reads the lists that the flags name.
  absl::StatusOr<FileSet> Files() const;

 private:
  void DeclareExclusions(Arguments& arguments);

  std::string archive_;
  FileSet files_;
  bool moved_ = false;
  std::vector<std::string> lists_;
  std::vector<std::string> exclude_lists_;
  bool null_ = false;
};

}  // namespace tally::cli
