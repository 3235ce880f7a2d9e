#pragma once

#include <string>
#include <vector>

#include "lib/include/tally/change.h"
#include "tools/tally/command.h"

namespace tally::cli {

// Reads the list that --files-from names.
absl::Status AddListedPaths(const std::string& list, bool null,
                            std::vector<std::string>& paths);

// --prefix.
void DeclarePrefix(Arguments& arguments, std::string& prefix);

// The operands and flags by which pack, add and collect choose their files.
class PackFlags {
 public:
  void Declare(Arguments& arguments);
  // The same, less the flags that say how files are stored.
  void DeclareChoice(Arguments& arguments);
  void DeclarePrefix(Arguments& arguments) {
    cli::DeclarePrefix(arguments, files_.prefix);
  }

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
