// From pieces to the members that hold them.

#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "lib/store/read/archive.h"

namespace tally {

// The indexes of the weights that are not zero.
std::vector<uint32_t> NonZero(std::span<const uint64_t> weights);

// Tells an archive's plain members from its irregular ones. Thread-safe.
class MemberIndex {
 public:
  // `irregular` is what the catalog lists as such.
  MemberIndex(const Archive& archive, std::vector<Member> irregular);

  std::span<const Member> irregular() const { return irregular_; }

  // For each piece, how many plain members it is the content of.
  std::vector<uint64_t> PlainWeights(const format::SegmentEntry& entry) const;

  // Visits the plain members whose content is one of `pieces` (ascending), by
  // piece and then path, holding few at a time. `lost` is as in Catalog.
  absl::Status VisitPlainUsers(
      const format::SegmentEntry& entry, std::span<const uint32_t> pieces,
      const std::function<absl::Status(const PieceUser&)>& visit,
      const Reporter& lost = {}) const;

 private:
  const Archive& archive_;
  std::vector<Member> irregular_;
  std::map<PieceId, uint64_t> irregular_weights_;
};

}  // namespace tally
