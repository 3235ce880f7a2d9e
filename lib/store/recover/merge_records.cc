#include "lib/store/recover/merge_records.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>

#include "format/record.h"

namespace tally {
namespace {

// The record at `offset`, if it is sound.
std::optional<std::string_view> SoundRecordAt(std::string_view body,
                                              uint64_t offset) {
  body.remove_prefix(offset);
  const std::string_view record =
      body.substr(0, format::ClaimedRecordBytes(body));
  if (!format::OpenRecord(record, offset).ok()) return std::nullopt;
  return record;
}

// For a record that is damaged in both copies: looks for a point before which
// `front` is right, and after which `back` is. Each try costs a checksum.
std::optional<std::string> SpliceRecord(std::string_view front,
                                        std::string_view back,
                                        uint64_t offset) {
  constexpr uint64_t kMostCheckedBytes = uint64_t{1} << 32;
  const uint64_t size = format::ClaimedRecordBytes(front.substr(offset));
  if (size > front.size() - offset) return std::nullopt;
  std::string record(back.substr(offset, size));
  for (uint64_t i = 0, checked = 0; i < size && checked < kMostCheckedBytes;
       ++i) {
    if (record[i] == front[offset + i]) continue;
    record[i] = front[offset + i];
    if (format::OpenRecord(record, offset).ok()) return record;
    checked += size;
  }
  return std::nullopt;
}

}  // namespace

bool MergeRecords(std::span<char> body, std::string_view other) {
  const std::string_view own(body.data(), body.size());
  for (uint64_t offset = 0; offset < own.size();
       offset += format::ClaimedRecordBytes(own.substr(offset))) {
    const auto ours = SoundRecordAt(own, offset);
    const auto theirs = SoundRecordAt(other, offset);
    if (ours && theirs && ours != theirs) return false;
    if (ours) continue;
    std::optional<std::string> right(theirs);
    if (!right) right = SpliceRecord(own, other, offset);
    if (!right) right = SpliceRecord(other, own, offset);
    if (!right) break;
    std::ranges::copy(*right, body.begin() + offset);
  }
  return true;
}

}  // namespace tally
