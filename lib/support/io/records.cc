#include "lib/support/io/records.h"

#include <algorithm>

namespace tally {

absl::Status Records::CheckBounds(uint64_t offset, uint64_t size) const {
  if (offset <= body_bytes() && size <= body_bytes() - offset) {
    return absl::OkStatus();
  }
  return Blame(std::min(offset, body_bytes()),
               Malformed("a record runs past its frame"));
}

absl::StatusOr<Records::Requests> Records::RequestsFor(
    std::span<const format::RecordPlace> places, char* room,
    uint64_t body_offset) const {
  Requests requests;
  for (size_t i = 0; i < places.size(); room += places[i++].size) {
    RETURN_IF_ERROR(CheckBounds(places[i].offset, places[i].size));
    if (i == 0 || places[i].offset != places[i - 1].end()) {
      requests.push_back({body_offset + places[i].offset, {room, room}});
    }
    requests.back().out = {requests.back().out.data(), room + places[i].size};
  }
  return requests;
}

absl::StatusOr<std::string_view> Records::Check(std::string_view record,
                                                uint64_t offset) const {
  auto payload = format::OpenRecord(record, offset);
  if (payload.ok()) return payload;
  return Blame(offset, Malformed(format::FindDamagedRecord(record, offset)
                                     ? "bad checksum"
                                     : "a record is not of the size stated"));
}

absl::Status Records::CheckEach(std::span<const format::RecordPlace> places,
                                const char* room,
                                std::span<std::string_view> payloads) const {
  for (size_t i = 0; i < places.size(); room += places[i++].size) {
    ASSIGN_OR_RETURN(payloads[i],
                     Check({room, places[i].size}, places[i].offset));
  }
  return absl::OkStatus();
}

absl::Status Records::CheckBody(std::string_view body) const {
  const auto damaged = format::FindDamagedRecord(body, 0);
  return damaged ? Blame(*damaged, Malformed("bad checksum"))
                 : absl::OkStatus();
}

absl::StatusOr<std::string> Records::ReadFirstBy(uint64_t likely_bytes,
                                                 const Fetcher& fetch) const {
  const uint64_t guess =
      std::min(std::max(likely_bytes, format::RecordBytes(0)), body_bytes());
  std::string record(guess, '\0');
  RETURN_IF_ERROR(fetch(0, record));
  const uint64_t size = format::ClaimedRecordBytes(record);
  RETURN_IF_ERROR(CheckBounds(0, size));
  record.resize(size);
  if (size > guess) {
    RETURN_IF_ERROR(fetch(guess, std::span(record).subspan(guess)));
  }
  ASSIGN_OR_RETURN(const std::string_view payload, Check(record, 0));
  return std::string(payload);
}

}  // namespace tally
