#include "lib/files/common/rotated_name.h"

#include <re2/re2.h>

#include "absl/strings/ascii.h"
#include "lib/files/common/compression.h"

namespace tally {
namespace {

// A day, a month or a Unix time, with any time of day or counter after it.
constexpr LazyRE2 kDatedName = {
    R"((?s)(|.*?\D)(?:(?:19|20)\d\d(?:[-_.]?[01]\d[-_.]?[0-3]\d|[-_.][01]\d))"
    R"(|1\d{9})(?:[-_.T:]?\d+)*Z?(|\D.*))",
    RE2::Latin1};
constexpr LazyRE2 kNumberedName = {R"((?s)(.*[^.].*)\.(\d+|old|bak|prev))",
                                   RE2::Latin1};
constexpr LazyRE2 kNumberedStem = {R"((?s)(.+)\.\d{1,3}(\.[A-Za-z]+))",
                                   RE2::Latin1};

// More digits are likelier a process's number than a rotation's.
constexpr size_t kLongestRotationNumber = 3;

bool IsNameSeparator(char c) { return c == '-' || c == '_' || c == '.'; }

std::string JoinAroundDate(std::string before, std::string after) {
  if (!before.empty() && IsNameSeparator(before.back())) before.pop_back();
  if (before.empty()) after.erase(0, after.find_first_not_of("-_."));
  before += after;
  return before.find_first_not_of('.') == std::string::npos ? "log" : before;
}

}  // namespace

RotatedName ParseRotatedName(
    std::string_view path,
    const std::function<bool(const std::string&)>& exists) {
  using enum RotatedName::Mark;
  const std::string directory(DirectoryIn(path));
  std::string name = PlainName(FileNameIn(path));
  RotatedName::Mark mark = kNone;
  std::string before;
  std::string after;
  if (RE2::FullMatch(name, *kDatedName, &before, &after)) {
    name = JoinAroundDate(before, after);
    mark = kDate;
  }
  if (RE2::FullMatch(name, *kNumberedName, &before, &after)) {
    const bool plausible = !absl::ascii_isdigit(after[0]) ||
                           (after.size() <= kLongestRotationNumber &&
                            !absl::ascii_isdigit(before.back()));
    if (plausible || exists(directory + before)) {
      return {directory + before, kNumber};
    }
  } else if (RE2::FullMatch(name, *kNumberedStem, &before, &after) &&
             exists(directory + before + after)) {
    return {directory + before + after, kNumber};
  }
  return {directory + name, mark};
}

}  // namespace tally
