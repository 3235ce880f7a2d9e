#include "lib/files/common/compression.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "format/status.h"
#include "lib/support/base/listener.h"

namespace tally {
namespace {

constexpr std::pair<std::string_view, Compression> kMagicNumbers[] = {
    {"\x1f\x8b\x08", Compression::kGzip},
    {{"\xfd\x37\x7a\x58\x5a\x00", 6}, Compression::kXz},
    {"\x28\xb5\x2f\xfd", Compression::kZstd},
    {"\x50\x2a\x4d\x18", Compression::kZstd},  // pzstd's skippable frame.
    {"\x04\x22\x4d\x18", Compression::kLz4},
    {"\x02\x21\x4c\x18", Compression::kLz4},  // The legacy frame.
};

constexpr CompressedSuffix kCompressedSuffixes[] = {
    {".gz", "", Compression::kGzip},
    {".tgz", ".tar", Compression::kGzip},
    {".bz2", "", Compression::kBzip2},
    {".tbz2", ".tar", Compression::kBzip2},
    {".xz", "", Compression::kXz},
    {".txz", ".tar", Compression::kXz},
    {".zst", "", Compression::kZstd},
    {".tzst", ".tar", Compression::kZstd},
    {".lz4", "", Compression::kLz4},
    {".Z", "", Compression::kCompress},
    {".taz", ".tar", Compression::kCompress},
};

// "BZh" could begin a name in a tar, so the first block's mark must follow.
bool IsBzip2(std::string_view head) {
  if (head.size() < 10 || !head.starts_with("BZh")) return false;
  const std::string_view mark = head.substr(4, 6);
  return mark == "1AY&SY" || mark == "\x17\x72\x45\x38\x50\x90";
}

// The magic number is short, so a valid width of codes must follow.
bool IsCompress(std::string_view head) {
  if (head.size() < 3 || !head.starts_with("\x1f\x9d")) return false;
  const int bits = head[2] & 0x7f;
  return bits >= 9 && bits <= 16;
}

}  // namespace

std::optional<Compression> CompressionOf(std::string_view head) {
  for (const auto& [magic, compression] : kMagicNumbers) {
    if (head.starts_with(magic)) return compression;
  }
  if (IsBzip2(head)) return Compression::kBzip2;
  if (IsCompress(head)) return Compression::kCompress;
  return std::nullopt;
}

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

const CompressedSuffix* FindCompressedSuffix(std::string_view path) {
  const size_t dot = path.rfind('.');
  if (dot == std::string_view::npos) return nullptr;
  for (const CompressedSuffix& suffix : kCompressedSuffixes) {
    if (path.substr(dot) != suffix.compressed) continue;
    const size_t name = path.rfind('/') + 1;
    const std::string_view stem = path.substr(name, dot - name);
    return stem.empty() || stem == "." || stem == ".." ? nullptr : &suffix;
  }
  return nullptr;
}

}  // namespace tally
