#include "lib/archive/select.h"

#include <fnmatch.h>

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"

namespace tally {
namespace {

// Adds the member at `path`, and all below it.
absl::Status SelectTree(const Catalog& catalog, const std::string& path,
                        std::vector<Member>& members) {
  ASSIGN_OR_RETURN(std::optional<Member> member, catalog.Find(path));
  if (member) members.push_back(*std::move(member));
  return catalog.ForEach(path.empty() ? "" : path + "/", [&](Member below) {
    members.push_back(std::move(below));
    return absl::OkStatus();
  });
}

absl::Status SelectGlob(const Catalog& catalog, const std::string& glob,
                        std::vector<Member>& members) {
  const size_t literal = glob.find_first_of("*?[\\");
  if (literal == std::string::npos) return absl::OkStatus();
  return catalog.ForEach(glob.substr(0, literal), [&](Member member) {
    if (fnmatch(glob.c_str(), member.path.c_str(), FNM_LEADING_DIR) == 0) {
      members.push_back(std::move(member));
    }
    return absl::OkStatus();
  });
}

}  // namespace

std::string StoredPath(std::string_view typed) {
  std::vector<absl::string_view> parts;
  for (const absl::string_view part :
       absl::StrSplit(ToAbsl(typed), '/', absl::SkipEmpty())) {
    if (part == "..") {
      parts.clear();
    } else if (part != ".") {
      parts.push_back(part);
    }
  }
  return absl::StrJoin(parts, "/");
}

absl::StatusOr<Selection> Select(const Archive& archive,
                                 std::span<const std::string> names) {
  const Catalog& catalog = archive.catalog();
  Selection selection;
  std::vector<Member>& members = selection.members;
  if (names.empty()) {
    ASSIGN_OR_RETURN(members, catalog.All());
    return selection;
  }
  for (const std::string& name : names) {
    const size_t before = members.size();
    const auto missed = [&] { return members.size() == before; };
    const std::string path = StoredPath(name);
    // An empty name is a script's unset variable, and ".." is outside: neither
    // stands for the whole archive, as "." does.
    if (!path.empty() || name == "." || name == "./") {
      // A stranger's archive may hold a path that tally would not store.
      if (path != name) RETURN_IF_ERROR(SelectTree(catalog, name, members));
      if (missed()) RETURN_IF_ERROR(SelectTree(catalog, path, members));
      if (missed()) RETURN_IF_ERROR(SelectGlob(catalog, path, members));
    }
    if (missed()) {
      selection.misses.push_back(absl::NotFoundError(absl::StrCat(
          archive.name(), ": ", name, ": not found in the archive")));
    }
  }
  if (names.size() > 1) {
    std::ranges::sort(members, {}, &Member::path);
    const auto repeats = std::ranges::unique(members, {}, &Member::path);
    members.erase(repeats.begin(), repeats.end());
  }
  return selection;
}

}  // namespace tally
