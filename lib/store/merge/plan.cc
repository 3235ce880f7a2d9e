#include "lib/store/merge/plan.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <span>
#include <utility>

#include "lib/store/merge/boundaries.h"
#include "lib/store/write/similarity.h"
#include "lib/store/write/weights.h"

namespace tally {
namespace {

using PieceOrder = std::vector<OrderedPiece>;

// The pieces that have a use, in the order of similarity.
PieceOrder OrderBySimilarity(const PieceUsage& usage) {
  std::vector<SizedPath> files;
  std::vector<uint32_t> file_of_use;
  for (uint32_t last = UINT32_MAX; const PieceUse& use : usage.uses()) {
    const Member& member = usage.members()[use.member].member;
    if (std::exchange(last, use.member) != use.member) {
      files.push_back({member.path, member.size});
    }
    file_of_use.push_back(files.size() - 1);
  }
  const std::vector<SimilarityKey> places = SimilarityKeys(files);

  PieceOrder order;
  std::vector<bool> seen(usage.pieces().size());
  for (size_t i = 0; const PieceUse& use : usage.uses()) {
    const SimilarityKey similarity = places[file_of_use[i++]];
    if (seen[use.piece]) continue;
    seen[use.piece] = true;
    order.push_back({similarity, use.extent, use.piece,
                     usage.origin_of(use.piece),
                     usage.pieces()[use.piece].length});
  }
  std::ranges::sort(order);
  return order;
}

uint64_t BytesIn(std::span<const OrderedPiece> order) {
  uint64_t bytes = 0;
  for (const OrderedPiece& piece : order) bytes += piece.length;
  return bytes;
}

Group CopyOf(const PieceUsage& usage, uint32_t number) {
  const Origin& origin = usage.origins()[number];
  Group group{.stored = origin.stored(), .copy_of = number};
  group.pieces.resize(origin.end - origin.begin);
  std::iota(group.pieces.begin(), group.pieces.end(), origin.begin);
  return group;
}

// Chooses how one group is made.
class GroupMaker {
 public:
  GroupMaker(const PieceUsage& usage, const Layout& layout,
             std::optional<format::Codec> replaced = std::nullopt)
      : usage_(usage),
        layout_(layout),
        replaced_(replaced),
        first_use_(usage.pieces().size(), UINT32_MAX) {
    for (uint32_t i = 0; const PieceUse& use : usage.uses()) {
      first_use_[use.piece] = std::min(first_use_[use.piece], i++);
    }
  }

  Group Make(std::span<const OrderedPiece> order, bool stored) const {
    std::map<uint32_t, PieceOrder> by_origin;
    for (const OrderedPiece& piece : order)
      by_origin[piece.origin].push_back(piece);
    const Origin& first = usage_.origins()[order.front().origin];
    if (by_origin.size() == 1 && order.size() == first.end - first.begin &&
        stored == first.stored() && first.codec != replaced_ &&
        (layout_.time_spans || !first.has_times)) {
      return CopyOf(usage_, order.front().origin);
    }

    const uint64_t bytes = BytesIn(order);
    const auto largest = std::ranges::max_element(
        by_origin, {}, [](const auto& entry) { return BytesIn(entry.second); });
    const format::Codec codec = usage_.origins()[largest->first].codec;
    Group group{.stored = stored};
    std::vector<PieceNumber> unsorted;
    for (auto& [origin, run] : by_origin) {
      const bool merged = usage_.origins()[origin].codec == codec &&
                          PaysToMergeBwt(BytesIn(run), bytes, origin);
      if (merged) group.presorted += run.size();
      std::ranges::sort(run, {}, &OrderedPiece::piece);
      for (const OrderedPiece& piece : run) {
        (merged ? group.pieces : unsorted).push_back(piece.piece);
      }
    }
    // In the order of paths, the catalog names them in the fewest bytes.
    std::ranges::sort(unsorted, {},
                      [&](PieceNumber p) { return first_use_[p]; });
    group.pieces.insert(group.pieces.end(), unsorted.begin(), unsorted.end());
    return group;
  }

 private:
  // Whether the new segment can have this codec, and has rows if it does.
  bool MayKeepRows(format::Codec codec) const {
    return codec == format::Codec::kTrie ||
           (codec == format::Codec::kLineTrie &&
            layout_.text_codec != TextCodec::kPieceTrie);
  }

  // Splitting an origin's BWT among several groups takes most of a sort's time,
  // and merging passes over all of the group's rows. So it pays only for an
  // origin that comes nearly whole, and is no small part of the group.
  bool PaysToMergeBwt(uint64_t bytes, uint64_t group_bytes,
                      uint32_t number) const {
    const Origin& origin = usage_.origins()[number];
    return MayKeepRows(origin.codec) &&
           group_bytes >= layout_.segment_bytes / 64 &&
           bytes * 8 >= group_bytes &&
           bytes * 4 >= uint64_t{origin.text_bytes} * 3;
  }

  const PieceUsage& usage_;
  const Layout& layout_;
  const std::optional<format::Codec> replaced_;
  std::vector<uint32_t> first_use_;
};

// Where an origin's pieces stand in an order, leaving out a 64th of its bytes
// at each end.
struct OriginSpan {
  uint64_t bytes = 0;  // Of all its pieces in the order.
  size_t begin = 0;
  size_t end = 0;
};

std::map<uint32_t, OriginSpan> SpansOfOrigins(const PieceUsage& usage,
                                              const PieceOrder& order) {
  std::map<uint32_t, OriginSpan> spans;
  for (size_t i = 0; i < order.size(); ++i) {
    const uint64_t whole = usage.origins()[order[i].origin].text_bytes;
    OriginSpan& span = spans[order[i].origin];
    if (span.bytes <= whole / 64) span.begin = i;
    if (span.bytes < whole - whole / 64) span.end = i + 1;
    span.bytes += order[i].length;
  }
  return spans;
}

// The pieces in a span, and the other versions of those at its ends.
std::span<const OrderedPiece> WithVersions(const PieceOrder& order,
                                           OriginSpan span) {
  auto& [bytes, begin, end] = span;
  while (begin > 0 && order[begin - 1].IsVersionOf(order[begin])) --begin;
  while (end < order.size() && order[end].IsVersionOf(order[end - 1])) ++end;
  return std::span(order).subspan(begin, end - begin);
}

bool IsNearlyFull(const Origin& origin, const Layout& layout) {
  return origin.text_bytes * uint64_t{3} >=
             layout.segment_bytes * uint64_t{2} ||
         origin.end - origin.begin >= layout.segment_pieces;
}

// For each origin, the bytes of other origins' versions of its pieces.
std::map<uint32_t, uint64_t> BytesOfVersionsElsewhere(const PieceOrder& order) {
  std::map<uint32_t, uint64_t> elsewhere;
  for (size_t begin = 0, end = 0; begin < order.size(); begin = end) {
    std::map<uint32_t, uint64_t> own;
    uint64_t all = 0;
    for (; end < order.size() && order[end].IsVersionOf(order[begin]); ++end) {
      own[order[end].origin] += order[end].length;
      all += order[end].length;
    }
    for (const auto& [origin, bytes] : own) elsewhere[origin] += all - bytes;
  }
  return elsewhere;
}

// The origins that would gain nothing from being built again: they are large,
// all their pieces are in `order`, and few others stand among them. For one
// that is spared, only versions of its own pieces count as such.
std::vector<uint32_t> OriginsToKeep(const PieceUsage& usage,
                                    const PieceOrder& order,
                                    const Layout& layout,
                                    Regrouping regrouping) {
  const bool sparing = regrouping == Regrouping::kSparingSettled;
  std::map<uint32_t, uint64_t> elsewhere;
  if (sparing) elsewhere = BytesOfVersionsElsewhere(order);
  std::vector<uint32_t> kept;
  for (const auto& [number, span] : SpansOfOrigins(usage, order)) {
    const Origin& origin = usage.origins()[number];
    if (span.bytes != origin.text_bytes) continue;
    // Folding leaves segments of about this size and more as they are.
    const bool spared = sparing && span.bytes >= layout.segment_bytes / 8 * 3 &&
                        elsewhere[number] <= span.bytes / 64;
    if (spared ||
        (IsNearlyFull(origin, layout) &&
         BytesIn(WithVersions(order, span)) <= span.bytes + span.bytes / 64)) {
      kept.push_back(number);
    }
  }
  return kept;
}

// Takes the pieces of each origin to keep out of `order`, as an order of their
// own.
std::vector<PieceOrder> TakeKeptOrigins(const PieceUsage& usage,
                                        PieceOrder& order, const Layout& layout,
                                        Regrouping regrouping) {
  std::map<uint32_t, PieceOrder> kept;
  for (const uint32_t origin :
       OriginsToKeep(usage, order, layout, regrouping)) {
    kept.try_emplace(origin);
  }
  std::erase_if(order, [&](const OrderedPiece& piece) {
    const auto found = kept.find(piece.origin);
    if (found != kept.end()) found->second.push_back(piece);
    return found != kept.end();
  });
  std::vector<PieceOrder> orders;
  for (auto& [origin, pieces] : kept) {
    // What is left over need not be a segment of its own, if it fits here.
    if (!order.empty() && regrouping == Regrouping::kByPath &&
        pieces.size() + order.size() <= layout.segment_pieces &&
        BytesIn(pieces) + BytesIn(order) <= layout.segment_bytes) {
      pieces.insert(pieces.end(), order.begin(), order.end());
      std::ranges::sort(pieces);
      order.clear();
    }
    orders.push_back(std::move(pieces));
  }
  return orders;
}

// Pieces may share a segment if they are of one kind and one weight class.
using Kind = std::pair<PieceKind, uint64_t>;

std::map<Kind, PieceOrder> OrderByKind(const PieceUsage& usage,
                                       const std::vector<PieceKind>& kinds,
                                       const Layout& layout) {
  const PieceOrder all = OrderBySimilarity(usage);
  std::vector<uint64_t> weights = usage.Weights();
  // What only earlier commits need goes beside the versions that replaced it.
  std::ranges::replace(weights, uint64_t{0}, uint64_t{1});
  WeightClasses classes(layout);
  for (const OrderedPiece& piece : all) {
    classes.Add(weights[piece.piece], piece.length);
  }
  std::map<Kind, PieceOrder> orders;
  for (const OrderedPiece& piece : all) {
    orders[{kinds[piece.piece], classes.BatchOf(weights[piece.piece])}]
        .push_back(piece);
  }
  return orders;
}

}  // namespace

std::vector<Group> PlanGroups(const PieceUsage& usage,
                              const std::vector<PieceKind>& kinds,
                              const Layout& layout,
                              std::optional<format::Codec> replaced,
                              Regrouping regrouping) {
  const GroupMaker maker(usage, layout, replaced);
  std::map<OrderedPiece, Group> by_last_piece;
  for (auto& [kind, order] : OrderByKind(usage, kinds, layout)) {
    const bool stored = kind.first == PieceKind::kIncompressible;
    for (const PieceOrder& kept :
         TakeKeptOrigins(usage, order, layout, regrouping)) {
      by_last_piece[kept.back()] = maker.Make(kept, stored);
    }
    for (const auto stretch : CutIntoSegments(order, layout)) {
      by_last_piece[stretch.back()] = maker.Make(stretch, stored);
    }
  }
  std::vector<Group> groups;
  groups.reserve(by_last_piece.size());
  for (auto& [last, group] : by_last_piece) groups.push_back(std::move(group));
  return groups;
}

std::vector<Group> PlanCopies(const PieceUsage& usage) {
  std::vector<bool> used(usage.origins().size());
  for (const PieceUse& use : usage.uses()) {
    used[usage.origin_of(use.piece)] = true;
  }
  std::vector<Group> groups;
  for (uint32_t origin = 0; origin < used.size(); ++origin) {
    if (used[origin]) groups.push_back(CopyOf(usage, origin));
  }
  return groups;
}

Group PlanOneGroup(const PieceUsage& usage, bool stored, const Layout& layout) {
  return GroupMaker(usage, layout).Make(OrderBySimilarity(usage), stored);
}

}  // namespace tally
