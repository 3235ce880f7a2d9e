#include "lib/files/pack/rotation_notice.h"

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "lib/files/common/rotated_name.h"

namespace tally {
namespace {

// As "a.log", "logs/a" and "syslog" do, and "changelog" and "login.c" do not.
bool PathSpeaksOfLogs(const std::string& path) {
  if (path.find("log") == std::string::npos) return false;
  for (const absl::string_view word :
       absl::StrSplit(path, absl::ByAnyChar("/._-"))) {
    if (word == "log" || word == "logs" || word == "syslog") return true;
  }
  return false;
}

const Input* FindRegularInput(const Inputs& inputs, const std::string& path) {
  const auto found = std::ranges::lower_bound(
      inputs, path, {}, [](const Input* input) -> const std::string& {
        return input->member.path;
      });
  return found != inputs.end() && (*found)->member.path == path &&
                 (*found)->member.type == MemberType::kFile
             ? *found
             : nullptr;
}

}  // namespace

absl::Status NoticeRotation(const InputTree& tree, const Writer& writer,
                            const Inputs& inputs) {
  const auto exists = [&](const std::string& path) {
    return FindRegularInput(inputs, path) != nullptr;
  };
  std::map<std::string, int> generations;
  for (const Input* input : inputs) {
    const Member& member = input->member;
    if (member.type != MemberType::kFile || input->state != Input::State::kNew)
      continue;
    bool rotated = false;
    if (std::ranges::any_of(FileNameIn(member.path), absl::ascii_isdigit)) {
      const RotatedName name = ParseRotatedName(member.path, exists);
      rotated =
          name.mark != RotatedName::Mark::kNone && exists(name.source) &&
          (PathSpeaksOfLogs(name.source) || ++generations[name.source] > 1);
    }
    if (!rotated && member.path.ends_with(".log")) {
      ASSIGN_OR_RETURN(const std::optional<Member> old,
                       writer.Find(member.path));
      rotated = old && old->size > member.size;
    }
    if (!rotated) continue;
    tree.listener().notice(WithOption(
        "collect",
        About(input->Source(),
              absl::FailedPreconditionError(
                  "looks like a rotated log, and each rotation will replace "
                  "its member"))));
    break;
  }
  return absl::OkStatus();
}

}  // namespace tally
