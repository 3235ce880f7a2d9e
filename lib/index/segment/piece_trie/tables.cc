#include "lib/index/segment/piece_trie/tables.h"

#include <utility>

namespace tally {

absl::StatusOr<const Windows*> PieceTrieTables::GetWindows() const {
  return windows_.Get([&]() -> absl::StatusOr<Windows> {
    ASSIGN_OR_RETURN(const std::vector<Piece>* pieces, body_.GetPieces());
    Windows windows(*pieces, body_.head().stride_shift);
    const auto decode = [&](std::string_view payload) {
      return format::DecodeSampleRows(payload, body_.head(), windows.count());
    };
    body_.NoteCached(windows.heap_bytes());
    ASSIGN_OR_RETURN(std::vector<uint32_t> rows,
                     body_.ReadTable<uint32_t>(body_.head().samples, decode));
    windows.set_sample_rows(std::move(rows));
    return windows;
  });
}

absl::StatusOr<const RowSet*> PieceTrieTables::GetSampleSet() const {
  return sample_set_.Get([&]() -> absl::StatusOr<RowSet> {
    ASSIGN_OR_RETURN(const Windows* windows, GetWindows());
    RowSet set(windows->sample_rows());
    body_.NoteCached(set.heap_bytes());
    return set;
  });
}

absl::StatusOr<const std::vector<uint32_t>*> PieceTrieTables::GetNewlines()
    const {
  return newlines_.Get([&]() -> absl::StatusOr<std::vector<uint32_t>> {
    ASSIGN_OR_RETURN(const Windows* windows, GetWindows());
    return body_.ReadTable<uint32_t>(
        body_.head().newlines, [&](std::string_view payload) {
          return format::DecodeNewlines(payload, body_.head(),
                                        windows->count());
        });
  });
}

}  // namespace tally
