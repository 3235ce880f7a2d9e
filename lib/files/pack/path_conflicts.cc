#include "lib/files/pack/path_conflicts.h"

#include "absl/strings/str_cat.h"

namespace tally {

absl::Status PathConflicts::RemoveFor(const Member& member) {
  RETURN_IF_ERROR(RemoveFilesAbove(member.path));
  if (member.type == MemberType::kDirectory) return absl::OkStatus();
  // Nothing is below it any more. '0' is the byte after '/'.
  parents_.erase(parents_.lower_bound(member.path + '/'),
                 parents_.lower_bound(member.path + '0'));
  return RemoveMembersBelow(member.path);
}

bool PathConflicts::HasNewMembersBelow(std::string_view path) const {
  const std::string prefix = std::string(path) + '/';
  const auto next = parents_.lower_bound(prefix);
  return next != parents_.end() && next->starts_with(prefix);
}

absl::Status PathConflicts::RemoveFilesAbove(std::string_view path) {
  const std::string_view parent = path.substr(0, path.rfind('/') + 1);
  for (size_t slash = 0; (slash = path.rfind('/')) != std::string::npos;) {
    path = path.substr(0, slash);
    if (HasNewMembersBelow(path)) break;
    ASSIGN_OR_RETURN(const auto above, writer_.Find(path));
    if (above && above->type != MemberType::kDirectory) {
      RETURN_IF_ERROR(writer_.Remove(path));
      listener_.notice(
          About(path, absl::AbortedError("replaced by a directory")));
    }
  }
  parents_.insert(std::string(parent));
  return absl::OkStatus();
}

absl::Status PathConflicts::RemoveMembersBelow(const std::string& path) {
  if (writer_.base() == nullptr) return absl::OkStatus();
  uint64_t removed = 0;
  RETURN_IF_ERROR(
      writer_.base()->catalog().ForEach(path + '/', [&](const Member& below) {
        const absl::Status status = writer_.Remove(below.path);
        removed += status.ok();
        return absl::IsNotFound(status) ? absl::OkStatus() : status;
      }));
  if (removed > 0) {
    listener_.notice(About(
        path,
        absl::AbortedError(absl::StrCat(
            "is no longer a directory; members removed below it: ", removed))));
  }
  return absl::OkStatus();
}

}  // namespace tally
