// A 7z's header, as 7zFormat.txt in the LZMA SDK defines it.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tally {

// What marks each part of a header.
enum class SevenZipId : uint8_t {
  kEnd = 0,
  kHeader = 1,
  kArchiveProperties = 2,
  kAdditionalStreams = 3,
  kMainStreams = 4,
  kFiles = 5,
  kPackInfo = 6,
  kUnpackInfo = 7,
  kSubStreams = 8,
  kSize = 9,
  kCrc = 10,
  kUnpackStreamCounts = 13,
  kNames = 17,
  kAttributes = 21,
  kEncodedHeader = 23,
};

struct SevenZipFile {
  std::string name;  // In UTF-8.
  uint32_t attributes = 0;
};

// The files that a header lists, in order. It is not an encoded one. Nothing if
// it is malformed.
std::optional<std::vector<SevenZipFile>> ParseSevenZipHeader(
    std::string_view header);

}  // namespace tally
