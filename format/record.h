// A record is the unit of reading and checking: a length, a payload and a
// checksum. The body of every frame is a sequence of records.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "format/status.h"

namespace tally::format {

// The size of a record that has a payload of this size.
constexpr uint64_t RecordBytes(uint64_t payload_bytes) {
  return sizeof(uint32_t) + payload_bytes + sizeof(uint64_t);
}

// A decoder may read this far past the end of a payload: its checksum is there.
inline constexpr size_t kPayloadSlackBytes = sizeof(uint64_t);

// Where a record lies in its frame's body.
struct RecordPlace {
  static RecordPlace Of(uint64_t offset, uint64_t payload_bytes) {
    return {offset, static_cast<uint32_t>(RecordBytes(payload_bytes))};
  }

  uint64_t offset = 0;
  uint32_t size = 0;  // Of the whole record.

  uint32_t payload_bytes() const { return size - RecordBytes(0); }
  uint64_t end() const { return offset + size; }
};

// XXH3, 64 bits.
uint64_t Checksum(std::string_view bytes, uint64_t seed = 0);

RecordPlace AppendRecord(std::string_view payload, std::string& body);

// The size that the record at the start of `bytes` claims to have. Unchecked.
uint64_t ClaimedRecordBytes(std::string_view bytes);

// The payload of `record`, which was read at `offset` in its body. The checksum
// covers the offset, so a record read from the wrong place fails too.
absl::StatusOr<std::string_view> OpenRecord(std::string_view record,
                                            uint64_t offset);

// Checks the records that exactly fill `records`, read at `offset` in their
// body. Returns the offset of the first that is damaged, if any is.
std::optional<uint64_t> FindDamagedRecord(std::string_view records,
                                          uint64_t offset);

}  // namespace tally::format
