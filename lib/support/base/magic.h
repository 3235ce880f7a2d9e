// Recognises compressed data by its first bytes.

#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

namespace tally {

enum class Compression { kGzip, kBzip2, kXz, kZstd, kLz4, kCompress };

// Enough of a file's start to tell its compression.
inline constexpr size_t kCompressionMagicBytes = 16;

// Nothing if `head`, the start of a file, has no known magic number.
std::optional<Compression> CompressionOf(std::string_view head);

struct MagicNumber {
  std::string_view bytes;
  Compression compression;
  // If set, `bytes` are too few to be sure, and this checks what follows them.
  bool (*confirm)(std::string_view rest) = nullptr;
};

// All that CompressionOf knows. None begins another.
std::span<const MagicNumber> MagicNumbers();

}  // namespace tally
