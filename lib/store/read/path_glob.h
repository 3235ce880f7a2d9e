// Globs of whole paths, in ripgrep's dialect. They match bytes.

#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "format/status.h"

namespace re2 {
class RE2;
}

namespace tally {

// Thread-safe.
class PathGlob {
 public:
  // InvalidArgument, with the cause alone, if `glob` is malformed.
  static absl::StatusOr<PathGlob> Compile(std::string_view glob);

  bool Matches(std::string_view path) const;

  // Every path that it matches begins with one of these.
  const std::vector<std::string>& prefixes() const { return prefixes_; }

 private:
  std::shared_ptr<const re2::RE2> regexp_;
  std::vector<std::string> prefixes_;
  std::string suffix_;  // Of every such path. It rules out most others quickly.
};

}  // namespace tally
