// A zip's central directory, as PKWARE's APPNOTE.TXT defines it.

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "lib/include/tally/source.h"

namespace tally {

inline constexpr uint16_t kZipUtf8Flag = 1 << 11;

struct ZipRecord {
  size_t place = 0;    // Of this record, in the directory.
  uint8_t system = 0;  // That made it.
  uint16_t flags = 0;
  uint32_t attributes = 0;
  bool has_data = false;
  uint64_t header_offset = 0;
  std::string name;
  std::optional<std::string> unicode_name;  // From Info-ZIP's extra field.
};

struct ZipDirectory {
  // Of the zip in its file, without a comment. Offsets count from `start`,
  // which is not 0 if a program was put in front.
  uint64_t start = 0;
  uint64_t end = 0;
  uint64_t offset = 0;  // Of the directory.
  std::string bytes;
  std::vector<ZipRecord> records;  // In the order of their data.
};

// Nothing if the file does not end as a zip does.
absl::StatusOr<std::optional<ZipDirectory>> ReadZipDirectory(const Source& zip);

}  // namespace tally
