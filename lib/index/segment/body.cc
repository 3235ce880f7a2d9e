#include "lib/index/segment/body.h"

#include <utility>

#include "format/bytes.h"

namespace tally {

absl::StatusOr<Buffer<char>> SegmentBody::ReadRecord(
    format::RecordPlace place) const {
  Buffer<char> record(place.size);
  RETURN_IF_ERROR(records_->ReadInto(place.offset, record));
  return record;
}

absl::StatusOr<std::string_view> SegmentBody::Payload(
    format::RecordPlace place, const char* record) const {
  const size_t size = place.size - format::kRecordOverhead;
  if (format::Load<uint32_t>(record) != size) {
    return records_->Blame(place.offset,
                           Malformed("a record is not of the size stated"));
  }
  return std::string_view(record + format::kRecordPrefixBytes, size);
}

template <typename T, typename Decode>
absl::StatusOr<std::vector<T>> SegmentBody::ReadTable(
    format::RecordPlace place, const Decode& decode) const {
  ASSIGN_OR_RETURN(const Buffer<char> record, ReadRecord(place));
  ASSIGN_OR_RETURN(const std::string_view payload,
                   Payload(place, record.data()));
  ASSIGN_OR_RETURN(std::vector<T> table, Located(place, decode(payload)));
  NoteCached(table.size() * sizeof(T));
  return table;
}

absl::StatusOr<const std::vector<Piece>*> SegmentBody::GetPieces() const {
  return pieces_.Get([&] {
    return ReadTable<Piece>(head_.pieces, [&](std::string_view payload) {
      return format::DecodePieces(payload, head_);
    });
  });
}

absl::StatusOr<const Windows*> SegmentBody::GetWindows() const {
  return windows_.Get([&]() -> absl::StatusOr<Windows> {
    ASSIGN_OR_RETURN(const std::vector<Piece>* pieces, GetPieces());
    Windows windows(*pieces, head_.stride_shift);
    const auto decode = [&](std::string_view payload) {
      return format::DecodeSampleRows(payload, head_, windows.count());
    };
    NoteCached(windows.heap_bytes());
    ASSIGN_OR_RETURN(std::vector<uint32_t> rows,
                     ReadTable<uint32_t>(head_.samples, decode));
    windows.set_sample_rows(std::move(rows));
    return windows;
  });
}

absl::StatusOr<const RowSet*> SegmentBody::GetSampleSet() const {
  return sample_set_.Get([&]() -> absl::StatusOr<RowSet> {
    ASSIGN_OR_RETURN(const Windows* windows, GetWindows());
    RowSet set(windows->sample_rows());
    NoteCached(set.heap_bytes());
    return set;
  });
}

absl::StatusOr<const std::vector<uint32_t>*> SegmentBody::GetNewlines() const {
  return newlines_.Get([&]() -> absl::StatusOr<std::vector<uint32_t>> {
    ASSIGN_OR_RETURN(const Windows* windows, GetWindows());
    return ReadTable<uint32_t>(head_.newlines, [&](std::string_view payload) {
      return format::DecodeNewlines(payload, head_, windows->count());
    });
  });
}

}  // namespace tally
