#include "format/record.h"

#include <xxhash.h>

#include "format/bytes.h"

namespace tally::format {

static_assert(XXH_VERSION_NUMBER >= 800,
              "XXH3 gave other values before xxHash 0.8");

constexpr size_t kRecordLengthBytes = sizeof(uint32_t);
constexpr size_t kRecordChecksumBytes = sizeof(uint64_t);

uint64_t Checksum(std::string_view bytes, uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

RecordPlace AppendRecord(std::string_view payload, std::string& body) {
  const uint64_t offset = body.size();
  PutFixed(static_cast<uint32_t>(payload.size()), body);
  body.append(payload);
  PutFixed(Checksum(std::string_view(body).substr(offset), offset), body);
  return {offset, static_cast<uint32_t>(body.size() - offset)};
}

uint64_t ClaimedRecordBytes(std::string_view bytes) {
  return RecordBytes(ByteReader(bytes).Fixed<uint32_t>());
}

absl::StatusOr<std::string_view> OpenRecord(std::string_view record,
                                            uint64_t offset) {
  if (ClaimedRecordBytes(record) != record.size()) {
    return Malformed("bad record length");
  }
  const std::string_view covered =
      record.substr(0, record.size() - kRecordChecksumBytes);
  if (Load<uint64_t>(record.data() + covered.size()) !=
      Checksum(covered, offset)) {
    return Malformed("bad checksum");
  }
  return covered.substr(kRecordLengthBytes);
}

std::optional<uint64_t> FindDamagedRecord(std::string_view records,
                                          uint64_t offset) {
  while (!records.empty()) {
    const uint64_t size = ClaimedRecordBytes(records);
    if (!OpenRecord(records.substr(0, size), offset).ok()) return offset;
    records.remove_prefix(size);
    offset += size;
  }
  return std::nullopt;
}

}  // namespace tally::format
