#include "lib/store/merge/split_bwt.h"

#include <algorithm>
#include <array>
#include <utility>

#include "lib/store/merge/interleaved_walks.h"
#include "lib/store/merge/sample_refs.h"

namespace tally {
namespace {

// Each row has a 32-bit slot, with its byte on top. Below is the rank of that
// byte within the row's superblock, until a walk passes and leaves the row's
// target there: an LF step thus touches one cache line.
constexpr uint32_t kSuperblockShift = 23;
constexpr uint32_t kWalked = 1 << kSuperblockShift;
constexpr uint32_t kSlotValue = kWalked - 1;
constexpr uint32_t kSlotByteShift = 24;

absl::Status BrokenCycle() {
  return Malformed("a piece's rows do not lead to its samples");
}

uint32_t WindowsIn(uint32_t length, uint32_t stride_shift) {
  return ((length - 1) >> stride_shift) + 1;
}

class Splitter {
 public:
  Splitter(Rows rows, std::span<const uint32_t> targets, uint32_t stride_shift)
      : rows_(std::move(rows)),
        targets_(targets),
        stride_shift_(std::min(stride_shift, rows_.samples.stride_shift)),
        slots_(rows_.bytes.size()) {}

  absl::StatusOr<std::vector<BwtAndText>> Run() && {
    LayOutResults();
    RETURN_IF_ERROR(LinkRows());
    const bool whole =
        std::ranges::all_of(targets_, [](uint32_t s) { return s == 0; });
    if (whole) results_[0].rows.bytes = std::move(rows_.bytes);
    rows_.bytes = {};
    RETURN_IF_ERROR(whole ? WalkWindows<false>() : WalkWindows<true>());
    if (!whole) DistributeRows();
    for (BwtAndText& result : results_) CountNewlines(result);
    return std::move(results_);
  }

 private:
  // Where the next bytes and samples of a result go.
  struct Place {
    char* text = nullptr;
    uint32_t* sample = nullptr;
  };

  // Crosses one window of the source, pausing at each sample of the result.
  struct Walk {
    uint32_t steps = 0;
    uint32_t row = 0;
    uint32_t mark = 0;
    uint32_t left = 0;  // After `steps`.
    uint32_t goal = 0;
    Place place;
  };

  void LayOutResults() {
    for (size_t piece = 0; piece < targets_.size(); ++piece) {
      const uint32_t target = targets_[piece];
      if (target == kDropPiece) continue;
      if (target >= results_.size()) results_.resize(target + 1);
      results_[target].rows.lengths.push_back(rows_.lengths[piece]);
    }
    for (BwtAndText& result : results_) {
      size_t bytes = 0;
      size_t windows = 0;
      for (const uint32_t length : result.rows.lengths) {
        bytes += length;
        windows += WindowsIn(length, stride_shift_);
      }
      result.text = Buffer<char>(bytes);
      result.rows.samples.stride_shift = stride_shift_;
      result.rows.samples.rows.resize(windows);
      places_.push_back({result.text.data(), result.rows.samples.rows.data()});
    }
  }

  // Stands for the dropped pieces in a slot.
  uint32_t dropped_target() const {
    return static_cast<uint32_t>(results_.size());
  }

  absl::Status LinkRows() {
    const auto size = static_cast<uint32_t>(slots_.size());
    if (std::ranges::any_of(rows_.samples.rows,
                            [&](uint32_t row) { return row >= size; })) {
      return BrokenCycle();
    }
    superblocks_.resize((size >> kSuperblockShift) + 1);
    uint32_t row = 0;
    for (const uint32_t end : rows_.EndRows()) {
      if (end < row || rows_.bytes[end] != 0) return BrokenCycle();
      RankRows(row, end);
      row = end + 1;
    }
    RankRows(row, size);

    size_t windows = 0;
    for (size_t piece = 0; piece < targets_.size(); ++piece) {
      windows += WindowsIn(rows_.lengths[piece], rows_.samples.stride_shift);
      slots_[rows_.samples.rows[windows - 1]] =
          kWalked | std::min(targets_[piece], dropped_target());
    }
    auto first = static_cast<uint32_t>(targets_.size());
    for (int byte = 0; byte < 256; ++byte) {
      for (auto& superblock : superblocks_)
        first += std::exchange(superblock[byte], first);
    }
    return absl::OkStatus();
  }

  void RankRows(uint32_t row, uint32_t end) {
    const uint8_t* const bytes = rows_.bytes.data();
    uint32_t* const slots = slots_.data();
    while (row < end) {
      auto& counts = superblocks_[row >> kSuperblockShift];
      for (const uint32_t stop = std::min(end, (row | kSlotValue) + 1);
           row < stop; ++row) {
        const uint32_t byte = bytes[row];
        slots[row] = byte << kSlotByteShift | counts[byte]++;
      }
    }
  }

  // Only DistributeRows needs the marks: no two rows lead to one, so a walk
  // that strays meets an end row or misses its goal.
  template <bool kMark>
  absl::Status WalkWindows() {
    uint32_t* const slots = slots_.data();
    const auto* const superblocks = superblocks_.data();
    const auto last_row = static_cast<uint32_t>(slots_.size() - 1);
    uint32_t seen = 0;
    InterleaveWalks<Walk, /*kBurst=*/1>(
        [this](Walk& walk) { return Renew(walk); },
        [=, &seen](Walk& walk) {
          const uint32_t slot = slots[walk.row];
          const uint32_t byte = slot >> kSlotByteShift;
          if (kMark) slots[walk.row] = byte << kSlotByteShift | walk.mark;
          seen |= slot;
          const uint32_t first =
              superblocks[walk.row >> kSuperblockShift][byte];
          walk.row = std::min(first + (slot & kSlotValue), last_row);
          __builtin_prefetch(walk.place.text + 8);
          *walk.place.text++ = static_cast<char>(byte);
        },
        [slots](const Walk& walk) { __builtin_prefetch(slots + walk.row); });
    return missed_goal_ || (seen & kWalked) != 0 ? BrokenCycle()
                                                 : absl::OkStatus();
  }

  bool Renew(Walk& walk) {
    if (walk.place.sample != nullptr) *walk.place.sample++ = walk.row;
    if (walk.left == 0) {
      missed_goal_ |= walk.row != walk.goal;
      if (!StartWindow(walk)) return false;
    }
    walk.steps = std::min(walk.left, 1u << stride_shift_);
    walk.left -= walk.steps;
    return true;
  }

  bool StartWindow(Walk& walk) {
    const Samples& samples = rows_.samples;
    for (; piece_ < targets_.size() && targets_[piece_] == kDropPiece;
         ++piece_) {
      window_ += WindowsIn(rows_.lengths[piece_], samples.stride_shift);
    }
    if (piece_ == targets_.size()) return false;
    const uint32_t length = rows_.lengths[piece_];
    Place& place = places_[targets_[piece_]];
    walk = {.row = offset_ == 0 ? piece_ : samples.rows[window_ - 1],
            .mark = kWalked | targets_[piece_],
            .left = std::min(length - offset_, 1u << samples.stride_shift),
            .goal = samples.rows[window_],
            .place = place};
    __builtin_prefetch(place.text);
    __builtin_prefetch(slots_.data() + walk.row);
    place.text += walk.left;
    place.sample += WindowsIn(walk.left, stride_shift_);
    ++window_;
    offset_ += walk.left;
    if (offset_ == length) {
      ++piece_;
      offset_ = 0;
    }
    return true;
  }

  void DistributeRows() {
    std::vector<SampleRef> marks;
    std::vector<uint8_t*> next;
    for (BwtAndText& result : results_) {
      Rows& rows = result.rows;
      rows.bytes = Buffer<uint8_t>(result.text.size() + rows.lengths.size());
      next.push_back(rows.bytes.data());
      AddSampleRefs(rows.samples.rows, marks);
    }
    uint8_t discarded = 0;
    next.push_back(&discarded);

    const uint32_t* slot = slots_.data();
    const auto distribute_until = [&](const uint32_t* end) {
      const uint32_t dropped = dropped_target();
      uint8_t** const cursors = next.data();
      for (const uint32_t* at = std::exchange(slot, end); at < end; ++at) {
        // A slot that no walk passed wraps round to a large number.
        const uint32_t target =
            std::min((*at & (kWalked | kSlotValue)) - kWalked, dropped);
        uint8_t* const cursor = cursors[target];
        cursors[target] = cursor + (target != dropped);
        *cursor = *at >> kSlotByteShift;
      }
    };
    for (const SampleRef& mark : marks) {
      distribute_until(slots_.data() + mark.row);
      const uint32_t target = *slot & kSlotValue;
      *mark.sample = next[target] - results_[target].rows.bytes.data();
    }
    distribute_until(slots_.end());
  }

  void CountNewlines(BwtAndText& result) const {
    const char* text = result.text.data();
    for (uint32_t left : result.rows.lengths) {
      while (left > 0) {
        const uint32_t length = std::min(left, 1u << stride_shift_);
        uint16_t newlines = 0;
        for (uint32_t i = 0; i < length; ++i) newlines += text[i] == '\n';
        result.rows.samples.newlines.push_back(newlines);
        text += length;
        left -= length;
      }
    }
  }

  Rows rows_;
  const std::span<const uint32_t> targets_;
  const uint32_t stride_shift_;
  Buffer<uint32_t> slots_;
  // For each byte, the LF of the superblock's first row that holds it.
  std::vector<std::array<uint32_t, 256>> superblocks_;
  std::vector<BwtAndText> results_;
  std::vector<Place> places_;

  // The next window to walk.
  uint32_t piece_ = 0;
  uint32_t offset_ = 0;
  size_t window_ = 0;
  bool missed_goal_ = false;
};

}  // namespace

absl::StatusOr<std::vector<BwtAndText>> SplitBwt(
    Rows rows, std::span<const uint32_t> targets, uint32_t stride_shift) {
  ASSIGN_OR_RETURN(std::vector<BwtAndText> results,
                   Splitter(std::move(rows), targets, stride_shift).Run());
  for (BwtAndText& result : results) result.rows.WidenStride(stride_shift);
  return results;
}

uint64_t SplitMemory(uint64_t text_bytes) {
  return text_bytes * (sizeof(uint32_t) + 2);
}

}  // namespace tally
