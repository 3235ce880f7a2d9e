#include "lib/files/common/compression.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "format/status.h"
#include "lib/support/base/listener.h"

namespace tally {
namespace {

struct CompressedSuffix {
  std::string_view compressed;
  std::string_view plain;
};

constexpr CompressedSuffix kCompressedSuffixes[] = {
    {".gz", ""}, {".tgz", ".tar"}, {".bz2", ""}, {".tbz2", ".tar"},
    {".xz", ""}, {".txz", ".tar"}, {".zst", ""}, {".tzst", ".tar"},
    {".Z", ""},  {".taz", ".tar"}, {".lz4", ""},
};

}  // namespace

std::string PlainName(std::string_view path) {
  const size_t name = path.rfind('/') + 1;
  // What is left must be a proper name, so leading dots begin no suffix.
  const size_t stem = path.find_first_not_of('.', name);
  for (size_t dot = path.rfind('.');
       dot != std::string_view::npos && dot > stem;
       dot = path.rfind('.', dot - 1)) {
    size_t end = dot + 1;
    while (end < path.size() && absl::ascii_isalnum(path[end])) ++end;
    for (const CompressedSuffix& suffix : kCompressedSuffixes) {
      if (absl::EqualsIgnoreCase(ToAbsl(path.substr(dot, end - dot)),
                                 ToAbsl(suffix.compressed))) {
        return std::string(path).replace(dot, end - dot, suffix.plain);
      }
    }
  }
  return std::string(path);
}

absl::Status UnsearchableNotice(size_t count) {
  return WithOption(
      "decompress",
      absl::UnimplementedError(absl::StrCat(
          count, count == 1 ? " compressed file goes" : " compressed files go",
          " in unsearchable")));
}

}  // namespace tally
