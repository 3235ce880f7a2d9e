// Finds a piece among the segments that an archive already has.

#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "lib/index/segment/segment.h"
#include "lib/store/write/ledger.h"

namespace tally {

// A piece's length and hash in one number. Equal keys only suggest equal bytes.
inline uint64_t KeyOf(const Piece& piece) {
  return uint64_t{piece.length} << 32 | piece.hash;
}

class PieceIndex {
 public:
  // `make_room` is called before a read that needs a segment to be written, or
  // the memory that sorting takes.
  PieceIndex(Ledger& ledger, int threads,
             std::function<absl::Status()> make_room)
      : ledger_(ledger), threads_(threads), make_room_(std::move(make_room)) {}

  // Its pieces are read at the next Find.
  void AddOld(SegmentId id) { unread_.push_back(id); }
  // A segment that may not be in the file yet.
  void AddNew(SegmentId id, std::span<const Piece> pieces);

  // A piece whose bytes were read and found equal. A damaged one is passed
  // over, so that the caller stores a sound copy.
  absl::StatusOr<std::optional<PieceId>> Find(const Piece& piece,
                                              std::string_view bytes);

 private:
  struct Decoded {
    SegmentId id;
    Texts texts;
  };

  void Add(SegmentId id, std::span<const Piece> pieces);
  absl::StatusOr<bool> Equals(PieceId id, std::string_view bytes);

  Ledger& ledger_;
  const int threads_;
  const std::function<absl::Status()> make_room_;
  std::vector<SegmentId> unread_;
  std::vector<SegmentId> unwritten_;
  absl::flat_hash_map<uint64_t, absl::InlinedVector<PieceId, 1>> candidates_;
  // What reading each segment piece by piece has cost so far.
  std::map<SegmentId, double> spent_;
  std::deque<Decoded> decoded_;
};

}  // namespace tally
