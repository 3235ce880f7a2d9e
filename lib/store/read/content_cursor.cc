#include "lib/store/read/content_cursor.h"

#include <algorithm>

#include "format/limits.h"
#include "lib/store/read/batch_planner.h"
#include "lib/store/read/contents.h"
#include "lib/store/read/segment_tasks.h"

namespace tally {
namespace {

uint64_t BatchBytes(const Archive& archive, const Resources& resources) {
  if (resources.memory < DecodingMemory(archive)) {
    return BatchBytesWithin(resources.memory);
  }
  return std::min<uint64_t>(format::kMaxSegmentBytes * 5 / 8,
                            resources.memory / 4);
}

size_t BatchesAhead(const Archive& archive, size_t batches, int workers) {
  constexpr size_t kBatchesFetching = 4;
  if (archive.remote() && batches > 1) return workers - 1 + kBatchesFetching;
  return workers > 1 ? workers : 0;
}

}  // namespace

absl::StatusOr<Stretch> MemberContent::Next() {
  if (extent_ == member_.extents.size()) return Stretch{};
  if (given_ > reported_) {
    fatal_.Update(progress_.Advance(given_ - std::exchange(reported_, given_)));
  }
  RETURN_IF_ERROR(fatal_);
  const Extent& extent = member_.extents[extent_];
  if (extent.hole) {
    ++extent_;
    return Stretch{.hole = extent.length};
  }
  ASSIGN_OR_RETURN(const std::string_view bytes, NextPart(extent));
  given_ += bytes.size();
  offset_ += bytes.size();
  if (offset_ == extent.length) ++extent_, offset_ = 0;
  return Stretch{bytes};
}

absl::StatusOr<std::string_view> MemberContent::NextPart(const Extent& extent) {
  const absl::StatusOr<const PieceBatch*> batch = batch_for_(extent_, offset_);
  if (!batch.ok()) return fatal_ = batch.status();
  ASSIGN_OR_RETURN(const PieceBatch::Text text,
                   (*batch)->Find(extent, offset_));
  // A piece that is read whole has been checked already.
  if (text.bytes.size() < extent.length &&
      !check_.Add(text.piece, offset_, text.bytes)) {
    return archive_.Inconsistent("a piece does not match its hash");
  }
  return text.bytes;
}

absl::Status MemberContent::Finish() {
  RETURN_IF_ERROR(fatal_);
  return progress_.Advance(DataBytes({&member_, 1}) - reported_);
}

BatchResources::BatchResources(const Archive& archive, size_t batches,
                               const Resources& resources)
    : workers(
          std::clamp<size_t>(batches, 1, SegmentWorkers(archive, resources))) {
  each.threads = std::max(1, resources.threads / workers);
  if (resources.memory < DecodingMemory(archive)) {
    // The caller needs about as much as the batch does.
    each.memory =
        resources.memory -
        std::min(resources.memory, 2 * BatchBytes(archive, resources));
  }
}

ContentCursor::ContentCursor(const Archive& archive,
                             std::span<const Member> members,
                             std::span<const size_t> order,
                             const Resources& resources, uint32_t first_bytes)
    : archive_(archive),
      members_(members),
      order_(order),
      progress_(resources.progress),
      plan_(MakePlan(resources, first_bytes)),
      resources_(archive, plan_.batches.size() - (first_bytes > 0), resources),
      ahead_(BatchesAhead(archive, plan_.batches.size(), resources_.workers)),
      window_(resources_.workers, resources.memory),
      pipeline_(ahead_ + (archive.remote() && ahead_ > 0),
                plan_.batches.size()) {}

ContentCursor::Plan ContentCursor::MakePlan(const Resources& resources,
                                            uint32_t first_bytes) const {
  const uint64_t batch_bytes = BatchBytes(archive_, resources);
  BatchPlanner planner(archive_, batch_bytes);
  Plan plan;
  uint64_t number = 0;
  for (const size_t index : order_) {
    for (const Extent& extent : members_[index].extents) {
      for (uint32_t offset = 0; !extent.hole && offset < extent.length;) {
        const bool alone = first_bytes > 0 && plan.batches.empty();
        const uint32_t length = std::min<uint64_t>(
            extent.length - offset, alone ? first_bytes : batch_bytes);
        const BatchPlanner::Placement placement =
            alone ? BatchPlanner::Placement::kOpens
                  : planner.Place(extent.piece, offset, length);
        if (placement == BatchPlanner::Placement::kOpens) {
          plan.batches.emplace_back();
          plan.starts.emplace_back(number, offset);
        }
        if (placement != BatchPlanner::Placement::kRepeated) {
          plan.batches.back().push_back({extent.piece, offset, length});
        }
        offset += length;
      }
      ++number;
    }
  }
  return plan;
}

MemberContent& ContentCursor::Advance() {
  const Member& member = members_[order_[next_member_++]];
  const uint64_t first = next_extent_;
  next_extent_ += member.extents.size();
  return content_.emplace(
      archive_, member, progress_,
      [this, first](size_t extent, uint32_t offset) {
        return GetBatch(std::ranges::upper_bound(
                            plan_.starts, Place(first + extent, offset)) -
                        plan_.starts.begin() - 1);
      });
}

absl::StatusOr<const PieceBatch*> ContentCursor::GetBatch(size_t index) {
  for (; first_slot_ < index; ++first_slot_) {
    if (!slots_.empty()) slots_.pop_front();
    window_.Remove(first_slot_);
  }
  while (slots_.size() <= ahead_ &&
         first_slot_ + slots_.size() < plan_.batches.size()) {
    const size_t number = first_slot_ + slots_.size();
    if (archive_.remote()) window_.Add(number);
    const auto slot = slots_.emplace_back(std::make_shared<Slot>());
    RETURN_IF_ERROR(pipeline_.Submit(
        [this, slot, number] {
          const TaskWindow::Scope scope(window_, number);
          ASSIGN_OR_RETURN(slot->batch,
                           PieceBatch::Read(archive_, plan_.batches[number],
                                            resources_.each));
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

}  // namespace tally
