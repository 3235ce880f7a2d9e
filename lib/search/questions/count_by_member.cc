#include <algorithm>
#include <iterator>
#include <map>
#include <mutex>
#include <utility>

#include "lib/index/segment/least_costs.h"
#include "lib/search/questions/boundaries.h"
#include "lib/search/questions/count.h"
#include "lib/search/questions/tasks.h"
#include "lib/store/read/member_index.h"

namespace tally {
namespace {

// The pieces of one segment in which a mask occurs, and those of an archive.
using PieceCounts = std::map<uint32_t, uint64_t>;
using SegmentCounts = std::map<SegmentId, PieceCounts>;

absl::StatusOr<PieceCounts> ScanLivePieces(const SegmentTask& task,
                                           const Mask& mask,
                                           const StringBounds& bounds) {
  ASSIGN_OR_RETURN(const auto pieces, task.segment->Pieces());
  const std::vector<uint64_t> weights = task.entry.Weights();
  std::vector<Slice> live = WholePieces(pieces);
  std::erase_if(live,
                [&](const Slice& slice) { return weights[slice.piece] == 0; });
  PieceCounts counts;
  RETURN_IF_ERROR(
      VisitSlices(*task.segment, live, bounds, task.options,
                  [&](size_t i, std::string_view text, Weight weight) {
                    counts[live[i].piece] += mask.CountIn(text) * weight;
                    return absl::OkStatus();
                  }));
  std::erase_if(counts, [](const auto& entry) { return entry.second == 0; });
  return counts;
}

absl::StatusOr<PieceCounts> CountInLines(const SegmentTask& task,
                                         const Mask& mask,
                                         const StringBounds& bounds,
                                         const Mask::Found& found) {
  const Segment& segment = *task.segment;
  LineHits hits{found.ends};
  hits.Add(found.crossing);
  if (LinesCost(segment, hits, task.options.memory) >=
      LeastReadCost(segment, task.entry.live_bytes)) {
    return ScanLivePieces(task, mask, bounds);
  }
  ASSIGN_OR_RETURN(const std::vector<Excerpt> excerpts,
                   segment.FindLines(hits.nodes, hits.around, task.options));
  PieceCounts counts;
  for (const Excerpt& excerpt : excerpts) {
    const uint64_t count = mask.CountIn(excerpt.text);
    if (count > 0) counts[excerpt.piece] += count;
  }
  return counts;
}

// A piece trie locates its hits, as its lines may be far too long to read.
absl::StatusOr<PieceCounts> CountInPieces(const SegmentTask& task,
                                          const Mask& mask,
                                          const StringBounds& bounds) {
  const Segment& segment = *task.segment;
  segment.LimitPageCache(task.options.memory / 2);
  ASSIGN_OR_RETURN(const auto found, mask.FindIn(segment, task.options.memory));
  if (!found) return ScanLivePieces(task, mask, bounds);
  PieceCounts counts;
  if (found->count == 0 && found->crossing.nodes.empty()) return counts;
  if (segment.index()->of_lines())
    return CountInLines(task, mask, bounds, *found);
  const uint64_t hits = RowCount(found->ends);
  if (!CanLocate(hits, task.options) ||
      LeastLocateCost(segment, hits) >=
          LeastReadCost(segment, task.entry.live_bytes)) {
    return ScanLivePieces(task, mask, bounds);
  }
  ASSIGN_OR_RETURN(const std::vector<Position> ends,
                   segment.Locate(found->ends, task.options));
  for (const Position end : ends) {
    if (end.offset >= mask.size()) ++counts[end.piece];
  }
  return counts;
}

// Gathers the counts of one archive's members from those of their pieces.
class MemberCounter {
 public:
  MemberCounter(size_t index, const Archive& archive,
                const SegmentCounts& pieces, std::vector<Member> irregular)
      : index_(index),
        archive_(archive),
        pieces_(pieces),
        members_(archive, std::move(irregular)) {}

  absl::Status AddPlain(int threads) {
    const auto& entries = archive_.commit().segments;
    std::mutex mutex;
    return ParallelFor(entries.size(), threads, [&](size_t i) {
      const auto counts = pieces_.find(entries[i].id);
      if (counts == pieces_.end()) return absl::OkStatus();
      std::vector<uint32_t> pieces;
      for (const auto& [piece, count] : counts->second) pieces.push_back(piece);
      return members_.VisitPlainUsers(
          entries[i], pieces, [&](const PieceUser& user) {
            const std::lock_guard lock(mutex);
            found_.push_back(
                {index_, user.member.path, counts->second.at(user.piece)});
            return absl::OkStatus();
          });
    });
  }

  absl::Status AddIrregular(const Mask& mask, const StringBounds& bounds,
                            const Resources& resources) {
    const std::span<const Member> irregular = members_.irregular();
    std::vector<uint64_t> counts(irregular.size());
    RETURN_IF_ERROR(VisitBoundaries(
        archive_, irregular, bounds, resources,
        [&](size_t member, std::string_view text, Weight weight) {
          counts[member] += mask.CountIn(text) * weight;
          return absl::OkStatus();
        }));
    for (size_t i = 0; i < irregular.size(); ++i) {
      for (const Extent& extent : irregular[i].extents) {
        if (!extent.hole) counts[i] += CountOf(extent.piece);
      }
      if (counts[i] > 0)
        found_.push_back({index_, irregular[i].path, counts[i]});
    }
    return absl::OkStatus();
  }

  std::vector<MemberCount> TakeByPath() {
    std::ranges::sort(found_, {}, &MemberCount::path);
    return std::move(found_);
  }

 private:
  uint64_t CountOf(PieceId piece) const {
    const auto segment = pieces_.find(piece.segment);
    if (segment == pieces_.end()) return 0;
    const auto count = segment->second.find(piece.index);
    return count == segment->second.end() ? 0 : count->second;
  }

  const size_t index_;
  const Archive& archive_;
  const SegmentCounts& pieces_;
  const MemberIndex members_;
  std::vector<MemberCount> found_;
};

}  // namespace

absl::StatusOr<std::vector<MemberCount>> CountInMembers(
    const ArchiveList& archives, const Mask& mask, const Resources& resources) {
  StringBounds bounds;
  mask.IncludeIn(bounds);
  std::vector<SegmentCounts> pieces(archives.size);
  std::mutex mutex;
  RETURN_IF_ERROR(ForEachSegment(
      archives, resources, [&](const SegmentTask& task) -> absl::Status {
        ASSIGN_OR_RETURN(PieceCounts counts, CountInPieces(task, mask, bounds));
        const std::lock_guard lock(mutex);
        pieces[task.archive_index][task.entry.id] = std::move(counts);
        return absl::OkStatus();
      }));
  std::vector<std::vector<MemberCount>> members(archives.size);
  RETURN_IF_ERROR(ForEachArchive(
      archives, resources,
      [&](size_t i, const Archive& archive,
          const Resources& share) -> absl::Status {
        ASSIGN_OR_RETURN(auto irregular, archive.catalog().Irregular());
        MemberCounter counter(i, archive, pieces[i], std::move(irregular));
        RETURN_IF_ERROR(counter.AddPlain(share.threads));
        RETURN_IF_ERROR(counter.AddIrregular(mask, bounds, share));
        members[i] = counter.TakeByPath();
        return absl::OkStatus();
      }));
  std::vector<MemberCount> all;
  for (auto& some : members) std::ranges::move(some, std::back_inserter(all));
  return all;
}

// The archives are counted together, which is quicker. Only after a failure are
// they counted in turn, to find how far the answer goes.
absl::Status VisitMemberCounts(
    const ArchiveList& archives, const Mask& mask, const Resources& resources,
    const std::function<absl::Status(const MemberCount&)>& visit) {
  const auto all = CountInMembers(archives, mask, resources);
  if (all.ok()) {
    for (const MemberCount& member : *all) RETURN_IF_ERROR(visit(member));
    return absl::OkStatus();
  }
  if (archives.size == 1 || absl::IsCancelled(all.status()))
    return all.status();
  for (size_t i = 0; i < archives.size; ++i) {
    ASSIGN_OR_RETURN(const auto archive, archives.open(i));
    ASSIGN_OR_RETURN(std::vector<MemberCount> members,
                     CountInMembers(ListOfOne(*archive), mask, resources));
    for (MemberCount& member : members) {
      member.archive = i;
      RETURN_IF_ERROR(visit(member));
    }
  }
  return absl::OkStatus();
}

}  // namespace tally
