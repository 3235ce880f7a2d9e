// grep's --include, --exclude and --exclude-dir.

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tally {

// As in a recursive grep, a glob is matched against one part of the path: the
// last, or for a directory any other. Thread-safe once it is made.
class MemberFilter {
 public:
  // Of the globs that match a name, the last decides. If none does, the member
  // is searched unless the first was included.
  void Include(std::string glob) { rules_.push_back({std::move(glob), true}); }
  void Exclude(std::string glob) { rules_.push_back({std::move(glob), false}); }
  void ExcludeDirectory(std::string glob);

  bool admits_all() const { return rules_.empty() && directories_.empty(); }
  bool Admits(std::string_view path) const;

 private:
  struct Rule {
    std::string glob;
    bool include = false;
  };

  std::vector<Rule> rules_;
  std::vector<std::string> directories_;
};

}  // namespace tally
