#include "lib/search/grep/filter.h"

#include <fnmatch.h>

#include <algorithm>
#include <clocale>

namespace tally {
namespace {

// In UTF-8, so that ? takes a whole character.
bool GlobMatches(const std::string& glob, const std::string& name) {
  if (std::ranges::all_of(name, [](uint8_t byte) { return byte < 0x80; })) {
    return fnmatch(glob.c_str(), name.c_str(), 0) == 0;
  }
  // Null if the system lacks it, which leaves the locale as it is.
  static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t before = uselocale(utf8);
  const bool matches = fnmatch(glob.c_str(), name.c_str(), 0) == 0;
  uselocale(before);
  return matches;
}

}  // namespace

void MemberFilter::ExcludeDirectory(std::string glob) {
  while (glob.size() > 1 && glob.ends_with('/')) glob.pop_back();
  directories_.push_back(std::move(glob));
}

bool MemberFilter::Admits(std::string_view path) const {
  if (admits_all()) return true;
  std::string name;
  for (size_t slash = path.find('/'); slash != std::string_view::npos;
       slash = path.find('/')) {
    name = path.substr(0, slash);
    for (const std::string& glob : directories_) {
      if (GlobMatches(glob, name)) return false;
    }
    path.remove_prefix(slash + 1);
  }
  name = path;
  for (auto rule = rules_.rbegin(); rule != rules_.rend(); ++rule) {
    if (GlobMatches(rule->glob, name)) return rule->include;
  }
  return rules_.empty() || !rules_.front().include;
}

}  // namespace tally
