// The pieces of one or more archives, and the members that use them.

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

#include "format/member.h"
#include "format/segment_head.h"
#include "lib/index/segment/segment.h"
#include "lib/store/read/archive.h"

namespace tally {

struct InputMember {
  const Archive* archive = nullptr;
  uint32_t input = 0;  // Its archive's place among the inputs.
  Member member;
  bool live = true;  // Or else only earlier commits have it.
};

// Counts the pieces of all the origins, in order.
using PieceNumber = uint32_t;

// A segment of an input.
struct Origin {
  const Archive* archive = nullptr;
  SegmentId id{};
  format::FramePlace frame;
  format::Codec codec{};
  uint32_t text_bytes = 0;
  PieceNumber begin = 0;
  PieceNumber end = 0;
  bool has_times = false;  // A table of them, which format 1 lacks.

  bool stored() const { return codec == format::Codec::kStored; }

  // Bypasses the archive's cache, as the pages are used only once.
  absl::StatusOr<std::unique_ptr<Segment>> Open() const {
    return Segment::Open(archive->OpenFrame(frame));
  }
  absl::Status Blame(std::string_view what) const {
    return About(archive->name(), Damaged(frame.offset, what));
  }
};

// One extent of one member.
struct PieceUse {
  PieceNumber piece = 0;
  uint32_t member = 0;
  uint32_t extent = 0;
  uint64_t offset = 0;  // In the member.
};

// The archives must outlive it.
class PieceUsage {
 public:
  absl::Status AddOrigin(const Archive& archive, SegmentId id);

  // Which of the members' extents lie in the origins. Others are left alone.
  enum Coverage { kAll, kSome };
  // Takes the members, by path, once all the origins are in.
  absl::Status SetMembers(std::vector<InputMember> members, Coverage coverage);

  // DataLoss unless the extent is a piece of an origin.
  absl::StatusOr<PieceNumber> Find(const InputMember& user,
                                   const Extent& extent) const;

  // Makes each use of piece i a use of `substitutes[i]`.
  void Substitute(const std::vector<PieceNumber>& substitutes);

  // Gives up the members, with piece i at `places[i]`.
  std::vector<InputMember> TakeMembers(const std::vector<PieceId>& places);

  const std::vector<Origin>& origins() const { return origins_; }
  const std::vector<Piece>& pieces() const { return pieces_; }
  uint32_t origin_of(PieceNumber piece) const { return origin_of_[piece]; }
  const std::vector<InputMember>& members() const { return members_; }
  // By member, then extent.
  const std::vector<PieceUse>& uses() const { return uses_; }

  // The number of uses of each piece by live members.
  std::vector<uint64_t> Weights() const;

  // About how much memory it takes, with the tables that planning adds.
  uint64_t Memory() const;

 private:
  std::vector<Origin> origins_;
  std::map<std::pair<const Archive*, SegmentId>, uint32_t> origin_by_id_;
  std::vector<Piece> pieces_;
  std::vector<uint32_t> origin_of_;
  std::vector<InputMember> members_;
  std::vector<PieceUse> uses_;
};

}  // namespace tally
