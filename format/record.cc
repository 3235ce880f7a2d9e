#include "format/record.h"

#include <xxhash.h>

#include "format/bytes.h"

namespace tally::format {

static_assert(XXH_VERSION_NUMBER >= 800,
              "XXH3 gave other values before xxHash 0.8");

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

absl::StatusOr<std::string_view> OpenRecord(std::string_view record,
                                            uint64_t offset) {
  if (record.size() < kRecordOverhead ||
      Load<uint32_t>(record.data()) != record.size() - kRecordOverhead) {
    return Malformed("bad record length");
  }
  const std::string_view covered =
      record.substr(0, record.size() - kRecordChecksumBytes);
  if (Load<uint64_t>(record.data() + covered.size()) !=
      Checksum(covered, offset)) {
    return Malformed("bad checksum");
  }
  return covered.substr(kRecordPrefixBytes);
}

std::optional<uint64_t> FindDamagedRecord(std::string_view records,
                                          uint64_t offset) {
  while (!records.empty()) {
    const uint64_t size =
        ByteReader(records).Fixed<uint32_t>() + kRecordOverhead;
    if (!OpenRecord(records.substr(0, size), offset).ok()) return offset;
    records.remove_prefix(size);
    offset += size;
  }
  return std::nullopt;
}

}  // namespace tally::format
