#include "tools/tally/grep_advice.h"

#include <filesystem>

#include "absl/strings/str_cat.h"
#include "lib/include/tally/remote.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

std::string DirectoryAdvice(const std::string& glob) {
  return "to keep to a directory, use -g " + ShellWord(glob + "/**");
}

// Goes by the last part of `glob` that is more than "*".
std::string AdviceForGlob(const std::string& flag, const std::string& glob) {
  const size_t last = glob.find_last_not_of("/*");
  if (last == std::string::npos) return "";
  const size_t begin = glob.rfind('/', last) + 1;
  const size_t end = glob.find('/', last);
  const std::string part = glob.substr(begin, end - begin);
  if (part == "." || part == "..") return "";
  if (end == std::string::npos) {
    return absl::StrCat("; try ", flag, " ", ShellWord(part));
  }
  if (flag != "--include") return "; try --exclude-dir " + ShellWord(part);
  if (part.find_first_of("*?[") != std::string::npos) return "";
  return "; " + DirectoryAdvice("**/" + part);
}

// Nothing if `operand` selects no member of `archive`.
std::optional<std::string> AdviceForMember(const Reader& archive,
                                           const std::string& operand) {
  std::string path = std::filesystem::path(operand).lexically_normal();
  while (path.ends_with('/')) path.pop_back();
  std::optional<std::string> advice;
  const auto advise = [&](const MemberInfo& member) {
    const bool directory = member.type == MemberInfo::Type::kDirectory ||
                           member.path.starts_with(path + "/");
    advice = directory ? DirectoryAdvice(path)
                       : "to search the files so named, use --include " +
                             ShellWord(path.substr(path.rfind('/') + 1));
    return false;
  };
  if (!path.empty()) archive.Select({path}, advise).IgnoreError();
  return advice;
}

}  // namespace

std::string GlobWarning(const std::string& flag, const std::string& glob) {
  return absl::StrCat(flag, " ", ShellWord(glob),
                      " can never match: it is compared with one part of a "
                      "path, which has no slash",
                      AdviceForGlob(flag, glob));
}

std::optional<std::string> AdviseOnMemberOperand(const ReaderSet& archives) {
  for (size_t i = 1; i < archives.size(); ++i) {
    if (IsUrl(archives.name(i)) || archives.Get(i).ok()) continue;
    const absl::StatusOr<Reader> first = archives.Get(0);
    if (!first.ok()) break;
    if (const auto advice = AdviceForMember(*first, archives.name(i))) {
      return absl::StrCat(archives.name(i), " is in ", first->name(),
                          ", but grep takes only archives; ", *advice);
    }
  }
  return std::nullopt;
}

}  // namespace tally::cli
