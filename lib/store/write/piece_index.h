// Finds a piece among the segments that an archive already has.

#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "lib/index/segment/decode_account.h"
#include "lib/index/segment/segment.h"
#include "lib/store/write/damaged_segments.h"
#include "lib/store/write/duplicate_finder.h"
#include "lib/store/write/ref_counts.h"

namespace tally {

class PieceIndex {
 public:
  // `make_room` is called before a read that needs a segment to be written, or
  // the memory that sorting takes.
  PieceIndex(PieceRefCounts& ref_counts, DamagedSegments& damaged, int threads,
             std::function<absl::Status()> make_room)
      : ref_counts_(ref_counts),
        damaged_(damaged),
        threads_(threads),
        make_room_(std::move(make_room)) {}

  // Its pieces are read at the next Find.
  void AddOld(SegmentId id) { unread_.push_back(id); }
  // Undoes that, before the first Find.
  void DropOld(SegmentId id) { std::erase(unread_, id); }
  // A segment that may not be in the file yet.
  void AddNew(SegmentId id, std::span<const Piece> pieces);

  // A piece whose bytes were read and found equal. One in a damaged segment is
  // passed over, so that the caller stores a sound copy.
  absl::StatusOr<std::optional<PieceId>> Find(const Piece& piece,
                                              std::string_view bytes);

 private:
  struct Decoded {
    SegmentId id;
    Texts texts;
  };

  absl::Status AddFromFile(SegmentId id);
  void Add(SegmentId id, std::span<const Piece> pieces);
  absl::StatusOr<bool> Equals(PieceId id, std::string_view bytes);

  PieceRefCounts& ref_counts_;
  DamagedSegments& damaged_;
  const int threads_;
  const std::function<absl::Status()> make_room_;
  std::vector<SegmentId> unread_;
  std::vector<SegmentId> unwritten_;
  DuplicateFinder<PieceId> finder_{/*most_candidates=*/4};
  std::map<SegmentId, DecodeAccount> accounts_;
  std::deque<Decoded> decoded_;
};

}  // namespace tally
