// How compressed files are known: by their names and their first bytes.

#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace tally {

enum class Compression { kGzip, kBzip2, kXz, kZstd, kLz4, kCompress };

// Enough of a file's start to tell its compression.
inline constexpr size_t kCompressionMagicBytes = 16;

// Nothing if `head`, the start of a file, has no known magic number.
std::optional<Compression> CompressionOf(std::string_view head);

// The path for a compressed file's plain bytes: "a.GZ" gives "a", "a.tgz" gives
// "a.tar", and "a.gz-20240101" gives "a-20240101". Other paths stay the same.
std::string PlainName(std::string_view path);

// The notice that `count` compressed files were stored as they are.
absl::Status UnsearchableNotice(size_t count);

struct CompressedSuffix {
  std::string_view compressed;  // Such as ".tgz".
  std::string_view plain;       // Such as ".tar".
  Compression compression;
};

// Null if `path` has no such suffix, or no proper name without it.
const CompressedSuffix* FindCompressedSuffix(std::string_view path);

}  // namespace tally
