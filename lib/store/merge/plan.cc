#include "lib/store/merge/plan.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <span>
#include <utility>

#include "lib/store/merge/cuts.h"
#include "lib/store/write/similarity.h"
#include "lib/store/write/weights.h"

namespace tally {
namespace {

using Line = std::vector<LinedPiece>;

// The pieces that have a use, in the order of likeness.
Line LineUp(const Inventory& inventory) {
  std::vector<SizedPath> files;
  std::vector<uint32_t> file_of_use;
  for (uint32_t last = UINT32_MAX; const PieceUse& use : inventory.uses()) {
    const Member& member = inventory.members()[use.member].member;
    if (std::exchange(last, use.member) != use.member) {
      files.push_back({member.path, member.size});
    }
    file_of_use.push_back(files.size() - 1);
  }
  const std::vector<SimilarityKey> places = SimilarityKeys(files);

  Line line;
  std::vector<bool> seen(inventory.pieces().size());
  for (size_t i = 0; const PieceUse& use : inventory.uses()) {
    const SimilarityKey likeness = places[file_of_use[i++]];
    if (seen[use.piece]) continue;
    seen[use.piece] = true;
    line.push_back({likeness, use.extent, use.piece,
                    inventory.origin_of(use.piece),
                    inventory.pieces()[use.piece].length});
  }
  std::ranges::sort(line);
  return line;
}

uint64_t BytesIn(std::span<const LinedPiece> line) {
  uint64_t bytes = 0;
  for (const LinedPiece& piece : line) bytes += piece.length;
  return bytes;
}

Group CopyOf(const Inventory& inventory, uint32_t number) {
  const Origin& origin = inventory.origins()[number];
  Group group{.stored = origin.stored, .copy_of = number};
  group.pieces.resize(origin.end - origin.begin);
  std::iota(group.pieces.begin(), group.pieces.end(), origin.begin);
  return group;
}

// Chooses how one group is made.
class GroupMaker {
 public:
  GroupMaker(const Inventory& inventory, const Layout& layout)
      : inventory_(inventory),
        layout_(layout),
        first_use_(inventory.pieces().size(), UINT32_MAX) {
    for (uint32_t i = 0; const PieceUse& use : inventory.uses()) {
      first_use_[use.piece] = std::min(first_use_[use.piece], i++);
    }
  }

  Group Make(std::span<const LinedPiece> line, bool stored) const {
    std::map<uint32_t, Line> by_origin;
    for (const LinedPiece& piece : line)
      by_origin[piece.origin].push_back(piece);
    const Origin& first = inventory_.origins()[line.front().origin];
    if (by_origin.size() == 1 && line.size() == first.end - first.begin &&
        stored == first.stored) {
      return CopyOf(inventory_, line.front().origin);
    }

    const uint64_t bytes = BytesIn(line);
    Group group{.stored = stored};
    std::vector<PieceNumber> loose;
    for (auto& [origin, run] : by_origin) {
      const bool fused = PaysToFuse(BytesIn(run), bytes, origin);
      if (fused) group.fused += run.size();
      std::ranges::sort(run, {}, &LinedPiece::piece);
      for (const LinedPiece& piece : run) {
        (fused ? group.pieces : loose).push_back(piece.piece);
      }
    }
    // In the order of paths, the catalog names them in the fewest bytes.
    std::ranges::sort(loose, {}, [&](PieceNumber p) { return first_use_[p]; });
    group.pieces.insert(group.pieces.end(), loose.begin(), loose.end());
    return group;
  }

 private:
  // Dealing an origin's rows out to several groups takes most of a sort's time,
  // and fusing passes over all of the group's rows. So it pays only for an
  // origin that comes nearly whole, and is no small part of the group.
  bool PaysToFuse(uint64_t bytes, uint64_t group_bytes, uint32_t number) const {
    const Origin& origin = inventory_.origins()[number];
    return !origin.stored && group_bytes >= layout_.segment_bytes / 64 &&
           bytes * 8 >= group_bytes &&
           bytes * 4 >= uint64_t{origin.text_bytes} * 3;
  }

  const Inventory& inventory_;
  const Layout& layout_;
  std::vector<uint32_t> first_use_;
};

// Where most of an origin's pieces stand in a line-up.
struct Spread {
  uint64_t bytes = 0;
  size_t begin = 0;
  size_t end = 0;
};

// The origins that would gain nothing from being built again: they are large,
// all their pieces are in `line`, and few others stand among them.
std::vector<uint32_t> SettledOrigins(const Inventory& inventory,
                                     const Line& line, const Layout& layout) {
  std::map<uint32_t, Spread> spreads;
  std::vector<uint64_t> before(1);
  for (size_t i = 0; i < line.size(); ++i) {
    const uint64_t whole = inventory.origins()[line[i].origin].text_bytes;
    Spread& spread = spreads[line[i].origin];
    if (spread.bytes <= whole / 64) spread.begin = i;
    if (spread.bytes < whole - whole / 64) spread.end = i + 1;
    spread.bytes += line[i].length;
    before.push_back(before.back() + line[i].length);
  }

  std::vector<uint32_t> settled;
  for (auto [number, spread] : spreads) {
    const Origin& origin = inventory.origins()[number];
    auto& [bytes, begin, end] = spread;
    const bool large = bytes * 3 >= layout.segment_bytes * uint64_t{2} ||
                       (origin.end - origin.begin) >= layout.segment_pieces;
    if (bytes != origin.text_bytes || !large) continue;
    while (begin > 0 && line[begin - 1].IsVersionOf(line[begin])) --begin;
    while (end < line.size() && line[end].IsVersionOf(line[end - 1])) ++end;
    if (before[end] - before[begin] <= bytes + bytes / 64) {
      settled.push_back(number);
    }
  }
  return settled;
}

// Takes each settled origin's pieces out of `line`, as a line of their own.
std::vector<Line> SetAsideSettled(const Inventory& inventory, Line& line,
                                  const Layout& layout) {
  std::map<uint32_t, Line> settled;
  for (const uint32_t origin : SettledOrigins(inventory, line, layout)) {
    settled[origin];
  }
  std::erase_if(line, [&](const LinedPiece& piece) {
    const auto found = settled.find(piece.origin);
    if (found != settled.end()) found->second.push_back(piece);
    return found != settled.end();
  });
  std::vector<Line> lines;
  for (auto& [origin, its_line] : settled) {
    // What is left over need not be a segment of its own, if it fits here.
    if (!line.empty() &&
        its_line.size() + line.size() <= layout.segment_pieces &&
        BytesIn(its_line) + BytesIn(line) <= layout.segment_bytes) {
      its_line.insert(its_line.end(), line.begin(), line.end());
      std::ranges::sort(its_line);
      line.clear();
    }
    lines.push_back(std::move(its_line));
  }
  return lines;
}

// Pieces may share a segment if they are of one kind: stored, or of one weight
// as a WeightClasses sees it.
using Kind = std::pair<bool, uint64_t>;

std::map<Kind, Line> LineUpByKind(const Inventory& inventory,
                                  const std::vector<bool>& stored,
                                  const Layout& layout) {
  const Line all = LineUp(inventory);
  const std::vector<uint64_t> weights = inventory.Weights();
  WeightClasses census(layout);
  for (const LinedPiece& piece : all) {
    census.Add(weights[piece.piece], piece.length);
  }
  std::map<Kind, Line> lines;
  for (const LinedPiece& piece : all) {
    lines[{stored[piece.piece], census.BatchOf(weights[piece.piece])}]
        .push_back(piece);
  }
  return lines;
}

}  // namespace

std::vector<Group> PlanGroups(const Inventory& inventory,
                              const std::vector<bool>& stored,
                              const Layout& layout) {
  const GroupMaker maker(inventory, layout);
  std::map<LinedPiece, Group> by_last_piece;
  for (auto& [kind, line] : LineUpByKind(inventory, stored, layout)) {
    for (const Line& aside : SetAsideSettled(inventory, line, layout)) {
      by_last_piece[aside.back()] = maker.Make(aside, kind.first);
    }
    for (const auto stretch : CutIntoSegments(line, layout)) {
      by_last_piece[stretch.back()] = maker.Make(stretch, kind.first);
    }
  }
  std::vector<Group> groups;
  groups.reserve(by_last_piece.size());
  for (auto& [last, group] : by_last_piece) groups.push_back(std::move(group));
  return groups;
}

std::vector<Group> PlanCopies(const Inventory& inventory) {
  std::vector<bool> used(inventory.origins().size());
  for (const PieceUse& use : inventory.uses()) {
    used[inventory.origin_of(use.piece)] = true;
  }
  std::vector<Group> groups;
  for (uint32_t origin = 0; origin < used.size(); ++origin) {
    if (used[origin]) groups.push_back(CopyOf(inventory, origin));
  }
  return groups;
}

Group PlanOneGroup(const Inventory& inventory, bool stored,
                   const Layout& layout) {
  return GroupMaker(inventory, layout).Make(LineUp(inventory), stored);
}

}  // namespace tally
