#include "lib/store/read/select.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "lib/support/base/glob.h"

namespace tally {
namespace {

// Adds the members that begin with `prefix` and, if there is one, match `glob`.
absl::Status SelectRange(const Catalog& catalog, const std::string& prefix,
                         const char* glob, Selection& selection) {
  return catalog.ForEach(
      prefix,
      [&](Member member) {
        if (!glob || GlobMatchesTree(glob, member.path)) {
          selection.members.push_back(std::move(member));
        }
        return absl::OkStatus();
      },
      [&](const absl::Status& lost) { selection.misses.push_back(lost); });
}

// Adds the member at `path`, and all below it.
absl::Status SelectTree(const Catalog& catalog, const std::string& path,
                        Selection& selection) {
  if (path.empty()) return SelectRange(catalog, "", nullptr, selection);
  const auto member = catalog.Find(path);
  if (!member.ok()) {
    if (!absl::IsDataLoss(member.status())) return member.status();
    selection.misses.push_back(member.status());
  } else if (member->has_value()) {
    selection.members.push_back(**member);
  }
  return SelectRange(catalog, path + "/", nullptr, selection);
}

absl::Status SelectGlob(const Catalog& catalog, const std::string& glob,
                        Selection& selection) {
  const size_t literal = glob.find_first_of("*?[\\");
  if (literal == std::string::npos) return absl::OkStatus();
  return SelectRange(catalog, glob.substr(0, literal), glob.c_str(), selection);
}

}  // namespace

inline namespace v1 {

std::string MemberPath(std::string_view typed) {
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

}  // namespace v1

absl::StatusOr<Selection> Select(const Archive& archive,
                                 std::span<const std::string> names) {
  const Catalog& catalog = archive.catalog();
  Selection selection;
  std::vector<Member>& members = selection.members;
  if (names.empty()) {
    RETURN_IF_ERROR(SelectTree(catalog, "", selection));
    return selection;
  }
  for (const std::string& name : names) {
    const size_t before = members.size() + selection.misses.size();
    const auto missed = [&] {
      return members.size() + selection.misses.size() == before;
    };
    const std::string path = MemberPath(name);
    // An empty name is a script's unset variable, and ".." is outside: neither
    // stands for the whole archive, as "." does.
    if (!path.empty() || name == "." || name == "./") {
      // A stranger's archive may hold a path that tally would not store.
      if (path != name) RETURN_IF_ERROR(SelectTree(catalog, name, selection));
      if (missed()) RETURN_IF_ERROR(SelectTree(catalog, path, selection));
      if (missed()) RETURN_IF_ERROR(SelectGlob(catalog, path, selection));
    }
    if (missed()) {
      selection.misses.push_back(absl::NotFoundError(absl::StrCat(
          archive.name(), ": ", name, ": not found ",
          catalog.filter().admits_all() ? "in the archive"
                                        : "among the members selected")));
    }
  }
  if (names.size() > 1) {
    std::ranges::sort(members, {}, &Member::path);
    members.erase(std::unique(members.begin(), members.end()), members.end());
  }
  return selection;
}

}  // namespace tally
