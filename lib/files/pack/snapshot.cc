#include "lib/files/pack/snapshot.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <optional>
#include <set>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/files/common/compression.h"
#include "lib/files/common/inode.h"
#include "lib/include/tally/member.h"

namespace tally {
namespace {

// What the files that could not be read would be called if decompressed.
std::set<std::string> PlainNamesOfUnread(const WalkResult& found) {
  std::set<std::string> names;
  for (const Input& input : found.inputs) {
    if (input.state != Input::State::kLeftOut) continue;
    std::string name = PlainName(input.member.path);
    if (name != input.member.path) names.insert(std::move(name));
  }
  return names;
}

absl::StatusOr<bool> HasMemberBelow(const std::string& path,
                                    const Writer& writer) {
  bool found = false;
  const absl::Status listed =
      writer.base()->catalog().ForEach(path + '/', [&](const Member& below) {
        ASSIGN_OR_RETURN(const auto still, writer.Find(below.path));
        found = still.has_value();
        return found ? absl::CancelledError("found") : absl::OkStatus();
      });
  if (!found) RETURN_IF_ERROR(listed);
  return found;
}

}  // namespace

bool IsGone(const InputTree& tree, PathResolver& resolver,
            const Operand& operand, const std::string& path) {
  if (MemberPath(path) != path) return true;  // No file is stored as that.
  const std::string source =
      Input{.member = {.path = path}, .operand = &operand}.Source();
  const absl::StatusOr<PathAt> place = resolver.Resolve(
      source, tree.files().dereference ? source.size() : operand.path.size());
  if (!place.ok()) {  // The second is for a parent that is no directory.
    return absl::IsNotFound(place.status()) ||
           absl::IsFailedPrecondition(place.status());
  }
  struct stat status;
  if (fstatat(place->directory, place->name.c_str(), &status,
              AT_SYMLINK_NOFOLLOW) != 0) {
    return errno == ENOENT || errno == ENOTDIR;
  }
  return !TypeOfMode(status.st_mode);
}

absl::Status RemoveMissing(const InputTree& tree, const WalkResult& found,
                           const Inputs& inputs, Writer& writer) {
  const Catalog& catalog = writer.base()->catalog();
  std::set<std::string> unread;
  if (tree.files().decompress) unread = PlainNamesOfUnread(found);
  PathResolver resolver = tree.NewResolver();
  for (const Operand& operand : found.operands) {
    const auto remove_if_gone = [&](const Member& member) {
      if (HasPath(inputs, member.path) || unread.contains(member.path) ||
          !IsGone(tree, resolver, operand, member.path)) {
        return absl::OkStatus();
      }
      RETURN_IF_ERROR(tree.CheckCancelled());
      const absl::Status removed = writer.Remove(member.path);
      // Operands may overlap.
      return absl::IsNotFound(removed) ? writer.status() : removed;
    };
    const std::string top = StoredPath(tree.files().prefix, operand.path);
    ASSIGN_OR_RETURN(const std::optional<Member> own, catalog.Find(top));
    if (own) RETURN_IF_ERROR(remove_if_gone(*own));
    RETURN_IF_ERROR(
        catalog.ForEach(top.empty() ? top : top + '/', remove_if_gone));
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> WouldReplace(const Member& member, const Writer& writer) {
  if (writer.base() == nullptr) return false;
  for (std::string_view path = member.path;;) {
    ASSIGN_OR_RETURN(const std::optional<Member> old, writer.Find(path));
    if (old && (path == member.path || old->type != MemberType::kDirectory)) {
      return true;
    }
    const size_t slash = path.rfind('/');
    if (old || slash == std::string_view::npos) break;
    path = path.substr(0, slash);
  }
  if (member.type == MemberType::kDirectory) return false;
  return HasMemberBelow(member.path, writer);
}

absl::Status LeaveOutExisting(const InputTree& tree, const Writer& writer,
                              Inputs& inputs) {
  Inputs wanted;
  uint64_t differing = 0;
  std::string example;
  for (Input* input : inputs) {
    const Member& member = input->member;
    ASSIGN_OR_RETURN(const bool replaces, WouldReplace(member, writer));
    if (!replaces) {
      wanted.push_back(input);
      continue;
    }
    ASSIGN_OR_RETURN(const std::optional<Member> old, writer.Find(member.path));
    const bool alike =
        old && old->type == member.type &&
        (old->type == MemberType::kDirectory ||
         (old->size == member.size && old->mtime == member.mtime));
    if (!alike && differing++ == 0) example = input->Source();
  }
  inputs = std::move(wanted);
  if (differing > 0) {
    tree.listener().notice(absl::AlreadyExistsError(
        differing == 1
            ? example + ": not stored, as it would replace a member"
            : absl::StrCat(differing, " files, such as ", example,
                           ", not stored, as they would replace members")));
  }
  return absl::OkStatus();
}

}  // namespace tally
