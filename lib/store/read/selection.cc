#include "lib/include/tally/selection.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "format/status.h"
#include "lib/store/read/path_glob.h"

namespace tally {

struct MemberSelection::Rule {
  PathGlob glob;
  bool excludes = false;
  bool only_directories = false;
};

absl::Status MemberSelection::AddGlob(std::string_view glob) {
  absl::string_view rest = ToAbsl(glob);
  if (!glob.ends_with("\\ ")) rest = absl::StripTrailingAsciiWhitespace(rest);
  if (rest.empty() || rest[0] == '#') return absl::OkStatus();
  const bool excludes = absl::ConsumePrefix(&rest, "!");
  const bool from_top = absl::ConsumePrefix(&rest, "/");
  const bool only_directories = absl::ConsumeSuffix(&rest, "/");
  std::string whole(rest);
  if (!from_top && whole.find('/') == std::string::npos && whole != "**") {
    whole.insert(0, "**/");
  }
  // What lies in a directory, and not the directory itself.
  if (whole.ends_with("/**")) whole += "/*";
  absl::StatusOr<PathGlob> compiled = PathGlob::Compile(whole);
  if (!compiled.ok()) {
    return About(absl::StrCat("'", ToAbsl(glob), "' is not a glob"),
                 compiled.status());
  }
  rules_.push_back(std::make_shared<Rule>(
      Rule{*std::move(compiled), excludes, only_directories}));
  (excludes ? excludes_ : includes_) = true;
  return absl::OkStatus();
}

bool MemberSelection::admits_all() const {
  return rules_.empty() && newer_than_ == absl::InfinitePast() &&
         older_than_ == absl::InfiniteFuture();
}

const MemberSelection::Rule* MemberSelection::RuleFor(std::string_view path,
                                                      bool is_directory) const {
  for (auto rule = rules_.rbegin(); rule != rules_.rend(); ++rule) {
    if ((is_directory || !(*rule)->only_directories) &&
        (*rule)->glob.Matches(path)) {
      return rule->get();
    }
  }
  return nullptr;
}

bool MemberSelection::Admits(std::string_view path, bool is_directory,
                             absl::Time mtime) const {
  if (mtime < newer_than_ || mtime >= older_than_) return false;
  const Rule* const own = RuleFor(path, is_directory);
  if (own != nullptr ? own->excludes : includes_) return false;
  if (!excludes_) return true;
  for (size_t slash = path.find('/', 1); slash != std::string_view::npos;
       slash = path.find('/', slash + 1)) {
    const Rule* const above = RuleFor(path.substr(0, slash), true);
    if (above != nullptr && above->excludes) return false;
  }
  return true;
}

std::vector<std::string> MemberSelection::Prefixes() const {
  if (!includes_) return {""};
  std::vector<std::string> all;
  for (const auto& rule : rules_) {
    const std::vector<std::string>& own = rule->glob.prefixes();
    if (!rule->excludes) all.insert(all.end(), own.begin(), own.end());
  }
  std::ranges::sort(all);
  std::vector<std::string> prefixes;
  for (std::string& prefix : all) {
    if (prefixes.empty() || !prefix.starts_with(prefixes.back())) {
      prefixes.push_back(std::move(prefix));
    }
  }
  return prefixes;
}

}  // namespace tally
