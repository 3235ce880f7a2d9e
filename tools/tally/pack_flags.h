#pragma once

#include <string>
#include <vector>

#include "lib/files/pack/pack.h"
#include "tools/tally/command.h"

namespace tally::cli {

// The operands and flags by which pack and add choose their files.
class PackFlags {
 public:
  void Declare(Arguments& arguments);

  const std::string& archive() const { return archive_; }
  // Reads the lists that the flags name.
  absl::StatusOr<PackOptions> Options() const;

 private:
  std::string archive_;
  PackOptions options_;
  bool moved_ = false;
  std::vector<std::string> lists_;
  bool null_ = false;
};

}  // namespace tally::cli
