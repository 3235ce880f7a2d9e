#include "lib/archive/contents.h"

#include <algorithm>
#include <deque>
#include <map>

#include "absl/container/flat_hash_set.h"
#include "format/limits.h"
#include "lib/archive/piece_batch.h"

namespace tally {
namespace {

// Decoding takes about this much memory for each byte of a segment.
constexpr uint64_t kDecodingFactor = 7;

// What to decode at one time, and for whom.
struct BatchPlan {
  std::vector<PieceId> pieces;
  // The members that need this batch alone.
  std::vector<size_t> members;
  // Or one member that needs several: this batch serves its extents up to here.
  size_t extents_end = 0;
};

// A member whose pieces lie in several segments.
struct Spanning {
  size_t member = 0;
  size_t first_batch = 0;
};

struct ReadingPlan {
  std::vector<BatchPlan> batches;  // The spanning members' come last.
  size_t whole_batches = 0;
  std::vector<Spanning> spanning;
};

// Cuts a member's extents into batches of about a segment's size.
void PlanSpanning(const Member& member, std::vector<BatchPlan>& batches) {
  batches.emplace_back();
  absl::flat_hash_set<PieceId> taken;
  uint64_t bytes = 0;
  for (size_t i = 0; i < member.extents.size(); ++i) {
    const Extent& extent = member.extents[i];
    if (!extent.hole && !taken.contains(extent.piece)) {
      if (bytes > 0 && bytes + extent.length > format::kMaxSegmentBytes / 2) {
        batches.emplace_back();
        taken.clear();
        bytes = 0;
      }
      taken.insert(extent.piece);
      bytes += extent.length;
      batches.back().pieces.push_back(extent.piece);
    }
    batches.back().extents_end = i + 1;
  }
}

ReadingPlan PlanReading(std::span<const Member> members) {
  // Members with no piece need no segment, and come first.
  std::map<std::optional<SegmentId>, BatchPlan> by_segment;
  ReadingPlan plan;
  for (size_t i = 0; i < members.size(); ++i) {
    std::optional<SegmentId> home;
    bool spans = false;
    for (const Extent& extent : members[i].extents) {
      if (extent.hole) continue;
      spans |= home && home != extent.piece.segment;
      home = extent.piece.segment;
    }
    if (spans) {
      plan.spanning.push_back({i});
      continue;
    }
    BatchPlan& batch = by_segment[home];
    batch.members.push_back(i);
    for (const Extent& extent : members[i].extents) {
      if (!extent.hole) batch.pieces.push_back(extent.piece);
    }
  }
  for (auto& [segment, batch] : by_segment) {
    plan.batches.push_back(std::move(batch));
  }
  plan.whole_batches = plan.batches.size();
  for (Spanning& spanning : plan.spanning) {
    spanning.first_batch = plan.batches.size();
    PlanSpanning(members[spanning.member], plan.batches);
  }
  return plan;
}

// How to spread some batches over the threads.
struct Crew {
  Crew(const Archive& archive, std::span<const BatchPlan> batches,
       const Resources& resources) {
    uint64_t largest = 0;
    for (const auto& segment : archive.commit().segments) {
      largest = std::max<uint64_t>(largest, segment.text_bytes);
    }
    const auto busy = std::ranges::count_if(
        batches, [](const BatchPlan& batch) { return !batch.pieces.empty(); });
    workers = static_cast<int>(std::clamp<int64_t>(
        busy, 1, resources.Workers(largest * kDecodingFactor)));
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
            slot->batch =
                PieceBatch::Read(archive_, plan.pieces, crew_.threads_each);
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

  MemberContent(const Member& member, BatchFor batch_for)
      : member_(member), batch_for_(std::move(batch_for)) {}

  absl::StatusOr<Stretch> Next() override {
    if (next_ == member_.extents.size()) return Stretch{};
    const Extent& extent = member_.extents[next_];
    Stretch stretch;
    if (extent.hole) {
      stretch.hole = extent.length;
    } else {
      ASSIGN_OR_RETURN(const PieceBatch* batch, batch_for_(next_));
      ASSIGN_OR_RETURN(stretch.bytes, batch->Text(extent));
    }
    ++next_;
    return stretch;
  }

 private:
  const Member& member_;
  const BatchFor batch_for_;
  size_t next_ = 0;
};

absl::Status VisitBatch(std::span<const Member> members, const BatchPlan& plan,
                        const PieceBatch& batch, const ContentVisitor& visit) {
  for (const size_t index : plan.members) {
    MemberContent content(members[index], [&](size_t) { return &batch; });
    RETURN_IF_ERROR(visit(index, content));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status VisitContents(const Archive& archive,
                           std::span<const Member> members, Visits visits,
                           const Resources& resources,
                           const ContentVisitor& visit) {
  const ReadingPlan plan = PlanReading(members);
  const std::span<const BatchPlan> batches = plan.batches;

  const size_t concurrent =
      visits == Visits::kConcurrent ? plan.whole_batches : 0;
  const Crew crew(archive, batches.first(concurrent), resources);
  RETURN_IF_ERROR(ParallelFor(concurrent, crew.workers, [&](size_t i) {
    return VisitBatch(
        members, batches[i],
        PieceBatch::Read(archive, batches[i].pieces, crew.threads_each), visit);
  }));

  const std::span<const BatchPlan> serial = batches.subspan(concurrent);
  Lookahead lookahead(archive, serial, Crew(archive, serial, resources));
  for (size_t i = concurrent; i < plan.whole_batches; ++i) {
    ASSIGN_OR_RETURN(const PieceBatch* batch, lookahead.Get(i - concurrent));
    RETURN_IF_ERROR(VisitBatch(members, batches[i], *batch, visit));
  }
  for (const Spanning& spanning : plan.spanning) {
    size_t current = spanning.first_batch;
    MemberContent content(members[spanning.member], [&](size_t extent) {
      while (batches[current].extents_end <= extent) ++current;
      return lookahead.Get(current - concurrent);
    });
    RETURN_IF_ERROR(visit(spanning.member, content));
  }
  return absl::OkStatus();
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
