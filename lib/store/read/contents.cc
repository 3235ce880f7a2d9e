#include "lib/store/read/contents.h"

#include <algorithm>
#include <deque>
#include <map>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "format/limits.h"
#include "lib/store/read/piece_batch.h"

namespace tally {
namespace {

// A serial batch holds about this much text.
constexpr uint64_t kBatchBytes = format::kMaxSegmentBytes * 5 / 8;

using BatchPlan = std::vector<PieceId>;

// The members that need one segment alone, or none.
struct MemberGroup {
  std::vector<size_t> members;
  BatchPlan pieces;
};

struct Grouping {
  std::vector<MemberGroup> groups;  // By segment.
  std::vector<size_t> spanning;     // The members that need several.
};

Grouping GroupBySegment(std::span<const Member> members) {
  std::map<std::optional<SegmentId>, MemberGroup> by_segment;
  Grouping grouping;
  for (size_t i = 0; i < members.size(); ++i) {
    std::optional<SegmentId> home;
    bool spans = false;
    for (const Extent& extent : members[i].extents) {
      if (extent.hole) continue;
      spans |= home && home != extent.piece.segment;
      home = extent.piece.segment;
    }
    if (spans) {
      grouping.spanning.push_back(i);
      continue;
    }
    MemberGroup& group = by_segment[home];
    group.members.push_back(i);
    for (const Extent& extent : members[i].extents) {
      if (!extent.hole) group.pieces.push_back(extent.piece);
    }
  }
  for (auto& [segment, group] : by_segment) {
    grouping.groups.push_back(std::move(group));
  }
  return grouping;
}

// Batches that serve some members' extents in order.
struct SerialPlan {
  std::vector<BatchPlan> batches;
  // How many extents each batch serves, with those before it.
  std::vector<uint64_t> ends;
};

SerialPlan PlanSerially(const Archive& archive, std::span<const Member> members,
                        std::span<const size_t> order) {
  SerialPlan plan;
  absl::flat_hash_set<PieceId> pieces;
  absl::flat_hash_set<SegmentId> segments;
  uint64_t bytes = 0;
  uint64_t served = 0;
  for (const size_t index : order) {
    for (const Extent& extent : members[index].extents) {
      ++served;
      if (extent.hole) continue;
      if (!pieces.contains(extent.piece)) {
        // A segment that is new to a well-filled batch starts the next one, so
        // that one segment is seldom decoded for two.
        const auto* entry = archive.commit().FindSegment(extent.piece.segment);
        const uint64_t coming =
            entry && bytes > kBatchBytes / 4 && !segments.contains(entry->id)
                ? entry->live_bytes
                : extent.length;
        if (plan.batches.empty() || bytes + coming > kBatchBytes) {
          plan.batches.emplace_back();
          plan.ends.emplace_back();
          pieces.clear();
          segments.clear();
          bytes = 0;
        }
        pieces.insert(extent.piece);
        segments.insert(extent.piece.segment);
        bytes += extent.length;
        plan.batches.back().push_back(extent.piece);
      }
      plan.ends.back() = served;
    }
  }
  return plan;
}

// How to spread some batches over the threads.
struct Crew {
  Crew(const Archive& archive, size_t batches, const Resources& resources) {
    workers = static_cast<int>(std::clamp<size_t>(
        batches, 1, resources.Workers(DecodingMemory(archive))));
    threads_each = std::max(1, resources.threads / workers);
  }

  int workers;
  int threads_each;
};

// Gives out batches in order, and decodes the next ones meanwhile.
class Lookahead {
 public:
  Lookahead(const Archive& archive, std::span<const BatchPlan> plans, Crew crew)
      : archive_(archive),
        plans_(plans),
        crew_(crew),
        pipeline_(crew.workers > 1 ? crew.workers : 0, plans.size()) {}

  // `index` never decreases. The batch lasts until a later one is asked for.
  absl::StatusOr<const PieceBatch*> Get(size_t index) {
    for (; first_ < index; ++first_) {
      if (!slots_.empty()) slots_.pop_front();
    }
    const size_t ahead = crew_.workers > 1 ? crew_.workers : 0;
    while (slots_.size() <= ahead && first_ + slots_.size() < plans_.size()) {
      const BatchPlan& plan = plans_[first_ + slots_.size()];
      const auto slot = slots_.emplace_back(std::make_shared<Slot>());
      RETURN_IF_ERROR(pipeline_.Submit(
          [this, slot, &plan] {
            slot->batch = PieceBatch::Read(archive_, plan, crew_.threads_each);
            return absl::OkStatus();
          },
          [slot] {
            slot->ready = true;
            return absl::OkStatus();
          }));
    }
    while (!slots_.front()->ready) RETURN_IF_ERROR(pipeline_.Advance());
    return &*slots_.front()->batch;
  }

 private:
  struct Slot {
    std::optional<PieceBatch> batch;
    bool ready = false;
  };

  const Archive& archive_;
  const std::span<const BatchPlan> plans_;
  const Crew crew_;
  size_t first_ = 0;
  std::deque<std::shared_ptr<Slot>> slots_;
  Pipeline pipeline_;
};

class MemberContent final : public Content {
 public:
  // Gives the batch that holds the piece of the extent with this index.
  using BatchFor = std::function<absl::StatusOr<const PieceBatch*>(size_t)>;

  MemberContent(const Member& member, Progress progress, BatchFor batch_for)
      : member_(member),
        progress_(progress),
        batch_for_(std::move(batch_for)) {}

  // Shows itself to `visit`. What is left unread then counts as done.
  absl::Status Visit(size_t index, const ContentVisitor& visit) {
    const absl::Status visited = visit(index, *this);
    RETURN_IF_ERROR(cancelled_);
    RETURN_IF_ERROR(visited);
    return progress_.Advance(DataBytes({&member_, 1}) - reported_);
  }

  absl::StatusOr<Stretch> Next() override {
    if (next_ == member_.extents.size()) return Stretch{};
    if (given_ > reported_) {
      cancelled_.Update(
          progress_.Advance(given_ - std::exchange(reported_, given_)));
    }
    RETURN_IF_ERROR(cancelled_);
    const Extent& extent = member_.extents[next_];
    Stretch stretch;
    if (extent.hole) {
      stretch.hole = extent.length;
    } else {
      ASSIGN_OR_RETURN(const PieceBatch* batch, batch_for_(next_));
      ASSIGN_OR_RETURN(stretch.bytes, batch->Text(extent));
    }
    ++next_;
    given_ += stretch.bytes.size();
    return stretch;
  }

 private:
  const Member& member_;
  const Progress progress_;
  const BatchFor batch_for_;
  size_t next_ = 0;
  uint64_t given_ = 0;
  uint64_t reported_ = 0;
  absl::Status cancelled_;
};

absl::Status VisitConcurrently(const Archive& archive,
                               std::span<const Member> members,
                               std::span<const MemberGroup> groups,
                               const Resources& resources,
                               const ContentVisitor& visit) {
  const Crew crew(
      archive,
      std::ranges::count_if(
          groups, [](const MemberGroup& g) { return !g.pieces.empty(); }),
      resources);
  return ParallelFor(groups.size(), crew.workers, [&](size_t i) {
    RETURN_IF_ERROR(resources.progress.Advance(0));
    const PieceBatch batch =
        PieceBatch::Read(archive, groups[i].pieces, crew.threads_each);
    for (const size_t index : groups[i].members) {
      MemberContent content(members[index], resources.progress,
                            [&](size_t) { return &batch; });
      RETURN_IF_ERROR(content.Visit(index, visit));
    }
    return absl::OkStatus();
  });
}

absl::Status VisitSerially(const Archive& archive,
                           std::span<const Member> members,
                           std::span<const size_t> order,
                           const Resources& resources,
                           const ContentVisitor& visit) {
  const SerialPlan plan = PlanSerially(archive, members, order);
  Lookahead lookahead(archive, plan.batches,
                      Crew(archive, plan.batches.size(), resources));
  uint64_t served = 0;
  for (const size_t index : order) {
    MemberContent content(
        members[index], resources.progress, [&](size_t extent) {
          return lookahead.Get(
              std::ranges::upper_bound(plan.ends, served + extent) -
              plan.ends.begin());
        });
    RETURN_IF_ERROR(content.Visit(index, visit));
    served += members[index].extents.size();
  }
  return absl::OkStatus();
}

}  // namespace

uint64_t DataBytes(std::span<const Member> members) {
  uint64_t bytes = 0;
  for (const Member& member : members) {
    for (const Extent& extent : member.extents) {
      if (!extent.hole) bytes += extent.length;
    }
  }
  return bytes;
}

uint64_t DecodingMemory(const Archive& archive) {
  constexpr uint64_t kBytesForEachByte = 7;
  uint64_t largest = 0;
  for (const auto& segment : archive.commit().segments) {
    largest = std::max<uint64_t>(largest, segment.text_bytes);
  }
  return largest * kBytesForEachByte;
}

absl::Status VisitContents(const Archive& archive,
                           std::span<const Member> members, Visits visits,
                           const Resources& resources,
                           const ContentVisitor& visit) {
  resources.progress.Expect(DataBytes(members));

  std::vector<size_t> order;
  if (visits == Visits::kInOrder) {
    order.resize(members.size());
    std::iota(order.begin(), order.end(), 0);
    return VisitSerially(archive, members, order, resources, visit);
  }
  const Grouping grouping = GroupBySegment(members);
  if (visits == Visits::kConcurrent) {
    RETURN_IF_ERROR(
        VisitConcurrently(archive, members, grouping.groups, resources, visit));
  } else {
    for (const MemberGroup& group : grouping.groups) {
      order.insert(order.end(), group.members.begin(), group.members.end());
    }
  }
  order.insert(order.end(), grouping.spanning.begin(), grouping.spanning.end());
  return VisitSerially(archive, members, order, resources, visit);
}

absl::StatusOr<std::string> ReadRange(const Archive& archive,
                                      const Member& member, uint64_t offset,
                                      uint64_t length) {
  std::string out;
  for (const Extent& extent : member.extents) {
    if (out.size() == length) break;
    if (offset >= extent.length) {
      offset -= extent.length;
      continue;
    }
    const uint64_t size = std::min(extent.length - offset, length - out.size());
    if (extent.hole) {
      out.append(size, '\0');
    } else {
      ASSIGN_OR_RETURN(const auto segment, archive.OpenSegmentOf(extent));
      const Slice slice{extent.piece.index, static_cast<uint32_t>(offset),
                        static_cast<uint32_t>(size)};
      ASSIGN_OR_RETURN(const Texts texts, segment->Read({&slice, 1}));
      out += texts.views[0];
    }
    offset = 0;
  }
  return out;
}

}  // namespace tally
