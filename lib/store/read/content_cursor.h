// Members' contents one after another, decoded in batches.

#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "lib/index/segment/piece_check.h"
#include "lib/store/read/archive.h"
#include "lib/store/read/piece_batch.h"
#include "lib/support/base/content.h"
#include "lib/support/base/parallel.h"
#include "lib/support/base/task_window.h"

namespace tally {

// One member's content. Each piece is checked before its last byte is given
// out.
class MemberContent final : public Content {
 public:
  // Gives the batch that holds the bytes at an offset of the extent with this
  // index. Its failure is not damage.
  using BatchFor =
      std::function<absl::StatusOr<const PieceBatch*>(size_t, uint32_t)>;

  MemberContent(const Archive& archive, const Member& member, Progress progress,
                BatchFor batch_for)
      : archive_(archive),
        member_(member),
        progress_(progress),
        batch_for_(std::move(batch_for)) {}

  absl::StatusOr<Stretch> Next() override;

  // Counts what is left unread as done. Returns any failure that Next met and
  // that is not this member's alone, such as a cancellation.
  absl::Status Finish();

 private:
  absl::StatusOr<std::string_view> NextPart(const Extent& extent);

  const Archive& archive_;
  const Member& member_;
  const Progress progress_;
  const BatchFor batch_for_;
  size_t extent_ = 0;
  uint32_t offset_ = 0;  // In that extent.
  PieceCheck check_;
  uint64_t given_ = 0;
  uint64_t reported_ = 0;
  absl::Status fatal_;
};

// How many batches are decoded at once, and what each may use.
struct BatchResources {
  BatchResources(const Archive& archive, size_t batches,
                 const Resources& resources);

  int workers = 1;
  ReadOptions each;
};

// Decodes the next batches while the present one is read. For one thread.
class ContentCursor {
 public:
  // All the arguments must outlive the cursor. With `first_bytes`, so many are
  // a batch of their own, which comes without waiting for a whole segment.
  ContentCursor(const Archive& archive, std::span<const Member> members,
                std::span<const size_t> order, const Resources& resources,
                uint32_t first_bytes = 0);
  ~ContentCursor() { window_.CancelFrom(0); }

  // The content of members[order[0]], then the next. It lasts until the next
  // call.
  MemberContent& Advance();

 private:
  // An extent's number, counted over all the members, and an offset in it.
  using Place = std::pair<uint64_t, uint32_t>;

  struct Plan {
    std::vector<std::vector<PiecePart>> batches;
    std::vector<Place> starts;
  };
  struct Slot {
    std::optional<PieceBatch> batch;
    bool ready = false;
  };

  Plan MakePlan(const Resources& resources, uint32_t first_bytes) const;
  // `index` never decreases. The batch lasts until a later one is asked for.
  absl::StatusOr<const PieceBatch*> GetBatch(size_t index);

  const Archive& archive_;
  const std::span<const Member> members_;
  const std::span<const size_t> order_;
  const Progress progress_;
  const Plan plan_;
  const BatchResources resources_;
  // How many batches are begun beyond the present one. Those of a remote
  // archive only fetch until their turn in the window comes.
  const size_t ahead_;
  TaskWindow window_;

  size_t next_member_ = 0;
  uint64_t next_extent_ = 0;
  std::optional<MemberContent> content_;
  size_t first_slot_ = 0;  // The index of its batch.
  std::deque<std::shared_ptr<Slot>> slots_;
  Pipeline pipeline_;
};

}  // namespace tally
