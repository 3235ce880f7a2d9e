// MemberFilter: grep's --include, --exclude and --exclude-dir.

#include <string>
#include <string_view>
#include <utility>

#include "lib/include/tally/search.h"
#include "lib/support/base/glob.h"

namespace tally {
namespace {

// The length of the bracket expression that starts `glob`, or 1 if it is not
// closed and so is a plain '['.
size_t GlobBracketLength(std::string_view glob) {
  const size_t first = glob.starts_with("[!") || glob.starts_with("[^") ? 2 : 1;
  for (size_t at = first; at < glob.size(); ++at) {
    if (glob[at] == ']' && at > first) return at + 1;
    if (glob[at] == '\\') {
      ++at;
    } else if (glob.substr(at).starts_with("[:")) {
      const size_t end = glob.find(":]", at + 2);
      if (end != std::string_view::npos) at = end + 1;
    }
  }
  return 1;
}

// Whether `glob` has a slash outside brackets, unlike "[^/]*".
bool NeedsSlash(std::string_view glob) {
  while (!glob.empty() && glob[0] != '/' && !glob.starts_with("\\/")) {
    const bool escape = glob[0] == '\\' && glob.size() > 1;
    glob.remove_prefix(glob[0] == '[' ? GlobBracketLength(glob) : 1 + escape);
  }
  return !glob.empty();
}

}  // namespace

bool MemberFilter::Include(std::string glob) {
  rules_.push_back({std::move(glob), true});
  return !NeedsSlash(rules_.back().glob);
}

bool MemberFilter::Exclude(std::string glob) {
  rules_.push_back({std::move(glob), false});
  return !NeedsSlash(rules_.back().glob);
}

bool MemberFilter::ExcludeDirectory(std::string glob) {
  while (glob.size() > 1 && glob.ends_with('/')) glob.pop_back();
  directories_.push_back(std::move(glob));
  return !NeedsSlash(directories_.back());
}

bool MemberFilter::Admits(std::string_view path) const {
  if (admits_all()) return true;
  for (size_t slash = path.find('/'); slash != std::string_view::npos;
       slash = path.find('/')) {
    for (const std::string& glob : directories_) {
      if (GlobMatches(glob, path.substr(0, slash))) return false;
    }
    path.remove_prefix(slash + 1);
  }
  for (auto rule = rules_.rbegin(); rule != rules_.rend(); ++rule) {
    if (GlobMatches(rule->glob, path)) return rule->include;
  }
  return rules_.empty() || !rules_.front().include;
}

}  // namespace tally
