#include "lib/index/segment/body.h"

#include <utility>

namespace tally {

template <typename T, typename Decode>
absl::StatusOr<std::vector<T>> SegmentBody::ReadTable(
    format::RecordPlace place, const Decode& decode) const {
  ASSIGN_OR_RETURN(const Payloads read, records_->Read({&place, 1}));
  ASSIGN_OR_RETURN(std::vector<T> table, Located(place, decode(read.views[0])));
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
