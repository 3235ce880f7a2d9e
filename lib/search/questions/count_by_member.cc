#include <algorithm>
#include <map>
#include <mutex>
#include <utility>

#include "lib/search/questions/boundaries.h"
#include "lib/search/questions/count.h"
#include "lib/search/questions/piece_counter.h"
#include "lib/search/questions/tasks.h"
#include "lib/store/read/member_index.h"
#include "lib/support/base/task_window.h"

namespace tally {
namespace {

using SegmentCounts = std::map<SegmentId, PieceCounts>;
// For each pattern.
using MemberLists = std::vector<std::vector<MemberCount>>;

struct PatternInMember {
  uint32_t pattern = 0;
  MemberCount member;
};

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
    return ParallelForReading(entries.size(), threads, 0, [&](size_t i) {
      const auto counts = pieces_.find(entries[i].id);
      if (counts == pieces_.end()) return absl::OkStatus();
      std::vector<uint32_t> pieces;
      for (const auto& [piece, count] : counts->second) pieces.push_back(piece);
      return members_.VisitPlainUsers(
          entries[i], pieces, [&](const PieceUser& user) {
            const std::lock_guard lock(mutex);
            Keep(user.member.path, counts->second.at(user.piece));
            return absl::OkStatus();
          });
    });
  }

  absl::Status AddIrregular(const PieceCounter& patterns,
                            const Resources& resources) {
    const std::span<const Member> irregular = members_.irregular();
    std::vector<SparseCounts> counts(irregular.size());
    RETURN_IF_ERROR(VisitBoundaries(
        archive_, irregular, patterns.bounds(), resources,
        [&](size_t member, std::string_view text, Weight weight) {
          patterns.CountIn(text, weight, counts[member]);
          return absl::OkStatus();
        }));
    for (size_t i = 0; i < irregular.size(); ++i) {
      for (const Extent& extent : irregular[i].extents) {
        if (!extent.hole) AddPiece(extent.piece, counts[i]);
      }
      Keep(irregular[i].path, counts[i]);
    }
    return absl::OkStatus();
  }

  std::vector<PatternInMember> TakeByPath() {
    std::ranges::sort(found_, {}, [](const PatternInMember& found) {
      return std::string_view(found.member.path);
    });
    return std::move(found_);
  }

 private:
  void AddPiece(PieceId piece, SparseCounts& counts) const {
    const auto segment = pieces_.find(piece.segment);
    if (segment == pieces_.end()) return;
    const auto own = segment->second.find(piece.index);
    if (own == segment->second.end()) return;
    for (const auto& [pattern, count] : own->second) counts[pattern] += count;
  }

  void Keep(const std::string& path, const SparseCounts& counts) {
    for (const auto& [pattern, count] : counts) {
      if (count > 0) found_.push_back({pattern, {index_, path, count}});
    }
  }

  const size_t index_;
  const Archive& archive_;
  const SegmentCounts& pieces_;
  const MemberIndex members_;
  std::vector<PatternInMember> found_;
};

absl::StatusOr<MemberLists> ListMembers(const ArchiveList& archives,
                                        const PieceCounter& patterns,
                                        const Resources& resources) {
  std::vector<SegmentCounts> pieces(archives.size);
  std::mutex mutex;
  RETURN_IF_ERROR(ForEachSegment(
      archives, resources, [&](const SegmentTask& task) -> absl::Status {
        ASSIGN_OR_RETURN(PieceCounts counts, patterns.CountInPieces(task));
        const std::lock_guard lock(mutex);
        pieces[task.archive_index][task.entry.id] = std::move(counts);
        return absl::OkStatus();
      }));
  std::vector<std::vector<PatternInMember>> members(archives.size);
  RETURN_IF_ERROR(ForEachArchive(
      archives, resources,
      [&](size_t i, const Archive& archive,
          const Resources& share) -> absl::Status {
        ASSIGN_OR_RETURN(auto irregular, archive.catalog().Irregular());
        MemberCounter counter(i, archive, pieces[i], std::move(irregular));
        RETURN_IF_ERROR(counter.AddPlain(share.threads));
        RETURN_IF_ERROR(counter.AddIrregular(patterns, share));
        members[i] = counter.TakeByPath();
        return absl::OkStatus();
      }));
  MemberLists lists(patterns.size());
  for (auto& some : members) {
    for (auto& [i, member] : some) lists[i].push_back(std::move(member));
  }
  return lists;
}

}  // namespace

absl::StatusOr<std::vector<MemberCount>> CountInMembers(
    const ArchiveList& archives, const Mask& mask, const Resources& resources) {
  ASSIGN_OR_RETURN(MemberLists lists,
                   ListMembers(archives, PieceCounter(mask), resources));
  return std::move(lists[0]);
}

absl::StatusOr<MemberLists> CountEachInMembers(
    const ArchiveList& archives, std::span<const CountQuery> patterns,
    const Resources& resources) {
  if (patterns.size() == 1 && !patterns[0].bytes.empty() &&
      SpellingOf(patterns[0]).exact()) {
    const Mask mask(patterns[0]);
    return ListMembers(archives, PieceCounter(mask), resources);
  }
  MemberLists all(patterns.size());
  RETURN_IF_ERROR(ForEachSpelledBatch(
      patterns, [](const CountQuery&) { return true; }, resources,
      [&](const SpelledPatterns& batch,
          std::span<const size_t> indexes) -> absl::Status {
        ASSIGN_OR_RETURN(MemberLists lists,
                         ListMembers(archives, PieceCounter(batch), resources));
        for (size_t i = 0; i < lists.size(); ++i) {
          all[indexes[i]] = std::move(lists[i]);
        }
        return absl::OkStatus();
      }));
  return all;
}

// The archives are counted together, which is quicker. Only after a failure are
// they counted in turn, to find how far the answer goes.
absl::Status VisitMemberCounts(
    const ArchiveList& archives, const CountQuery& pattern,
    const Resources& resources,
    const std::function<absl::Status(const MemberCount&)>& visit) {
  const auto all = CountEachInMembers(archives, {&pattern, 1}, resources);
  if (all.ok()) {
    for (const MemberCount& member : all->front())
      RETURN_IF_ERROR(visit(member));
    return absl::OkStatus();
  }
  if (archives.size == 1 || absl::IsCancelled(all.status()))
    return all.status();
  for (size_t i = 0; i < archives.size; ++i) {
    ASSIGN_OR_RETURN(const auto archive, archives.open(i));
    ASSIGN_OR_RETURN(
        MemberLists lists,
        CountEachInMembers(ListOfOne(*archive), {&pattern, 1}, resources));
    for (MemberCount& member : lists[0]) {
      member.archive = i;
      RETURN_IF_ERROR(visit(member));
    }
  }
  return absl::OkStatus();
}

}  // namespace tally
