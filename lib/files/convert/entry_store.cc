#include "lib/files/convert/entry_store.h"

#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "lib/files/convert/hint.h"

namespace tally {

void EntryStore::Replaced::Add(std::string_view path) {
  constexpr size_t kMostNamed = 3;
  if (++count <= kMostNamed) first_paths.emplace_back(path);
}

std::string EntryStore::Replaced::Describe(const char* one,
                                           const char* many) const {
  return absl::StrCat("replaces ", count, " ", count == 1 ? one : many, " (",
                      absl::StrJoin(first_paths, ", "),
                      count > first_paths.size() ? ", ...)" : ")");
}

EntryStore::EntryStore(Writer& writer, const Listener& listener)
    : writer_(writer), listener_(listener), conflicts_(writer, listener) {
  writer_.OnReplace([this](std::string_view path) {
    (input_of_path_.contains(ToAbsl(path)) ? entries_ : members_).Add(path);
  });
}

void EntryStore::BeginInput(std::string name) {
  input_name_ = std::move(name);
  ++input_number_;
  entries_ = members_ = {};
}

void EntryStore::EndInput() {
  using enum ImportHint::Cause;
  if (entries_.count > 0) {
    listener_.notice(
        WithHint(kEntriesReplaced, input_name_,
                 absl::AlreadyExistsError(
                     entries_.Describe("earlier entry", "earlier entries") +
                     ", which no commit will hold")));
  }
  if (members_.count > 0) {
    listener_.notice(
        WithHint(kMembersReplaced, input_name_,
                 absl::AlreadyExistsError(absl::StrCat(
                     members_.Describe("member", "members"), ", which commit ",
                     writer_.base()->commit().number, " still holds"))));
  }
}

absl::Status EntryStore::Put(const Member& member, Content& content) {
  if (!Admits(member)) return absl::OkStatus();
  // The writer goes first, as it refuses a path of absurd length.
  RETURN_IF_ERROR(member.type == MemberType::kFile
                      ? writer_.Put({member}, content)
                      : writer_.Put(member));
  return Finish(member);
}

absl::Status EntryStore::PutHardLink(std::string path,
                                     const std::string& target_path) {
  ASSIGN_OR_RETURN(std::optional<Member> target, writer_.Find(target_path));
  if (!target || target->type == MemberType::kDirectory) {
    listener_.warning(
        Remark(path, "left out, as it links to no file: " + target_path));
    return absl::OkStatus();
  }
  Member link = *target;
  link.path = std::move(path);
  if (link.path == target_path || !Admits(link)) return absl::OkStatus();
  if (link.link_group == 0) {
    link.link_group = target->link_group = writer_.NewLinkGroup();
    RETURN_IF_ERROR(writer_.Put(*std::move(target)));
  }
  RETURN_IF_ERROR(writer_.Put(link));
  return Finish(link);
}

absl::Status EntryStore::Finish(const Member& member) {
  input_of_path_[member.path] = input_number_;
  return conflicts_.RemoveFor(member);
}

bool EntryStore::IsTaken(const std::string& path) const {
  const auto put = input_of_path_.find(path);
  return (put != input_of_path_.end() && put->second == input_number_) ||
         conflicts_.HasNewMembersBelow(path);
}

// As with tar, a file does not replace a directory that this job has filled.
bool EntryStore::Admits(const Member& member) const {
  if (member.type == MemberType::kDirectory) return !member.path.empty();
  if (!member.path.empty() && !conflicts_.HasNewMembersBelow(member.path)) {
    return true;
  }
  listener_.warning(Remark(member.path.empty() ? "." : member.path,
                           "left out, as a directory has that name"));
  return false;
}

absl::Status EntryStore::Remark(std::string_view entry,
                                const std::string& what) const {
  return About(input_name_, About(entry, absl::InvalidArgumentError(what)));
}

}  // namespace tally
