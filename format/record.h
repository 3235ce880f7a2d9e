// A record is the unit of reading and checking: a length, a payload and a
// checksum. The body of every frame is a sequence of records.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "format/status.h"

namespace tally::format {

inline constexpr size_t kRecordPrefixBytes = 4;
inline constexpr size_t kRecordChecksumBytes = 8;
inline constexpr size_t kRecordOverhead =
    kRecordPrefixBytes + kRecordChecksumBytes;

// Where a record lies in its frame's body, with its length and checksum.
struct RecordPlace {
  uint64_t offset = 0;
  uint32_t size = 0;

  uint64_t end() const { return offset + size; }
};

// XXH3, 64 bits.
uint64_t Checksum(std::string_view bytes, uint64_t seed = 0);

RecordPlace AppendRecord(std::string_view payload, std::string& body);

// The payload of `record`, which was read at `offset` in its body. The checksum
// covers the offset, so a record read from the wrong place fails too.
absl::StatusOr<std::string_view> OpenRecord(std::string_view record,
                                            uint64_t offset);

// Checks the records that exactly fill `records`, read at `offset` in their
// body. Returns the offset of the first that is damaged, if any is.
std::optional<uint64_t> FindDamagedRecord(std::string_view records,
                                          uint64_t offset);

}  // namespace tally::format
