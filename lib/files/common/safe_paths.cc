#include "lib/files/common/safe_paths.h"

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace tally {
namespace {

// Why the path is unsafe, or null if it is safe.
const char* FaultOfPath(const std::string& path) {
  if (path.starts_with('/')) return "is absolute";
  if (path.find('\0') != std::string::npos) return "holds a NUL";
  for (const absl::string_view part : absl::StrSplit(path, '/')) {
    if (part == "..") return "holds \"..\"";
    if (part.empty() || part == ".") return "holds \".\" or an empty part";
  }
  return nullptr;
}

void Refuse(const Listener& listener, const Member& member,
            const std::string& why) {
  listener.error(
      About(member.path, absl::PermissionDeniedError("refused: " + why)));
}

// Empty if nothing is left.
std::string Stripped(const std::string& path, uint64_t parts) {
  size_t start = 0;
  for (; parts > 0; --parts) {
    const size_t slash = path.find('/', start);
    if (slash == std::string::npos) return {};
    start = slash + 1;
  }
  return path.substr(start);
}

bool SameButForPath(const Member& a, Member b) {
  b.path = a.path;
  return a == b;
}

}  // namespace

void RefuseUnsafePaths(std::vector<Member>& members, const Listener& listener) {
  std::erase_if(members, [&](const Member& member) {
    const char* const fault = FaultOfPath(member.path);
    if (fault) Refuse(listener, member, absl::StrCat("its path ", fault));
    return fault != nullptr;
  });
}

void RefuseMembersBelowFiles(std::vector<Member>& members,
                             const Listener& listener) {
  std::string previous;
  // The lengths of the files' paths with which `previous` begins.
  std::vector<size_t> files;
  std::erase_if(members, [&](const Member& member) {
    const std::string& path = member.path;
    const size_t shared =
        std::ranges::mismatch(previous, path).in1 - previous.begin();
    while (!files.empty() && files.back() > shared) files.pop_back();
    previous = path;
    for (const size_t length : files) {
      if (path[length] != '/') continue;
      Refuse(listener, member,
             absl::StrCat("the member ", path.substr(0, length),
                          " is not a directory"));
      return true;
    }
    if (member.type != MemberType::kDirectory) files.push_back(path.size());
    return false;
  });
}

void StripComponents(std::vector<Member>& members, uint64_t parts,
                     const Listener& listener) {
  if (parts == 0) return;
  for (Member& member : members) member.path = Stripped(member.path, parts);
  std::stable_sort(
      members.begin(), members.end(),
      [](const Member& a, const Member& b) { return a.path < b.path; });
  for (size_t i = 0; i + 1 < members.size(); ++i) {
    Member& member = members[i];
    if (member.path.empty() || member.path != members[i + 1].path) continue;
    if (member.type != MemberType::kDirectory) {
      listener.notice(About(
          member.path,
          absl::AlreadyExistsError("a later member takes the same name")));
    }
    member.path.clear();
  }
  std::erase_if(members, [](const Member& m) { return m.path.empty(); });
}

std::vector<size_t> FindLinkTargets(std::span<const Member> members) {
  std::vector<size_t> targets(members.size());
  absl::flat_hash_map<uint64_t, size_t> first_of_group;
  for (size_t i = 0; i < members.size(); ++i) {
    const Member& member = members[i];
    targets[i] = i;
    if (member.link_group == 0 || member.type == MemberType::kDirectory) {
      continue;
    }
    const size_t first =
        first_of_group.try_emplace(member.link_group, i).first->second;
    if (SameButForPath(members[first], member)) targets[i] = first;
  }
  return targets;
}

}  // namespace tally
