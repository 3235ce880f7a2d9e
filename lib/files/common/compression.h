// How compressed files are known: by their names and their first bytes.

#pragma once

#include <optional>
#include <string_view>

namespace tally {

enum class Compression { kGzip, kBzip2, kXz, kZstd, kLz4 };

// Nothing if `head`, the start of a file, has no known magic number.
std::optional<Compression> CompressionOf(std::string_view head);

struct CompressedSuffix {
  std::string_view compressed;  // Such as ".tgz".
  std::string_view plain;       // Such as ".tar".
  Compression compression;
};

// Null if `path` has no such suffix, or no proper name without it.
const CompressedSuffix* FindCompressedSuffix(std::string_view path);

}  // namespace tally
