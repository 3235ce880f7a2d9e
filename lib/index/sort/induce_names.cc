// The prefixes that end with one name are a bucket of rows: first the L-type
// ones, then the S-type. Within either type they are in the order of the
// prefixes one shorter. So a forward scan of the rows puts each L-type prefix
// in place as it meets the one before, and a backward scan does the same for
// the S-type.

#include "lib/index/sort/induce_names.h"

#include <algorithm>
#include <array>
#include <utility>

#include "lib/index/sort/entry.h"

namespace tally::sorting {
namespace {

// Which pass is to induce the next prefix. An entry with neither is finished.
constexpr uint32_t kNextIsL = 1U << 31;
constexpr uint32_t kNextIsS = kNextIsL >> 1;

// Moves the sorted LMS positions to the ends of their buckets, and clears other
// rows.
void PlaceLms(const ReducedText& text, const Bitmap& lms_set,
              std::span<uint32_t> counts, std::span<uint32_t> order) {
  std::fill(counts.begin(), counts.end(), 0);
  uint32_t unplaced = 0;
  lms_set.ForEach([&](uint32_t lms) {
    ++counts[ValueOf(text.names[lms])];
    ++unplaced;
  });
  std::fill(order.begin() + unplaced, order.end(), 0);
  uint32_t end = text.size;
  for (uint32_t name = text.alphabet; name-- > 0;) {
    for (uint32_t i = 1; i <= counts[name]; ++i) {
      const uint32_t lms = std::exchange(order[--unplaced], 0);
      order[end - i] = lms | kNextIsL;
    }
    end = text.bucket_starts.Previous(end);
  }
}

// One pass over the rows. It works a block at a time: it lists the rows that
// have a prefix to induce, then induces them with no test but the list's end.
template <bool kLType, Output kOutput>
class InducingPass {
 public:
  InducingPass(const ReducedText& text, std::span<uint32_t> next_rows,
               std::span<uint32_t> order)
      : names_(text.names), next_rows_(next_rows.data()), order_(order) {
    uint32_t* next = next_rows_;
    text.bucket_starts.ForEach(
        kLType ? 0 : 1, text.size + !kLType,
        [&](uint32_t start) { *next++ = kLType ? start : start - 1; });
  }

  void Run() {
    const uint32_t size = order_.size();
    uint32_t block = kMaxBlock;
    for (uint32_t done = 0; done < size;) {
      const uint32_t reached = InduceBlock(done, std::min(done + block, size));
      block = std::min(2 * (reached - done), kMaxBlock);
      done = reached;
    }
  }

 private:
  static constexpr uint32_t kMaxBlock = 8192;
  static constexpr uint32_t kActive = kLType ? kNextIsL : kNextIsS;

  // Turns a row into the number of rows that the pass meets before it, or back.
  uint32_t ScanIndex(uint32_t row) const {
    return kLType ? row : order_.size() - 1 - row;
  }

  static uint32_t OutputOf(uint32_t position, uint32_t next_name) {
    if (kOutput == Output::kPosition) return position;
    return next_name & kSampled ? position | kSampled : next_name;
  }

  static uint32_t NewEntry(uint32_t position, uint32_t name,
                           uint32_t next_name) {
    if (kLType) {
      return position | kNextIsL >> (ValueOf(next_name) < name);
    }
    const bool is_lms = ValueOf(next_name) > name;
    return Select(is_lms, OutputOf(position, next_name), position | kNextIsS);
  }

  // Returns where it stopped: short of `end` if it filled a row of the block,
  // which the list then lacks.
  uint32_t InduceBlock(uint32_t begin, uint32_t end) {
    uint32_t* const order = order_.data();
    const uint32_t* const names = names_;
    uint32_t* const next_rows = next_rows_;
    size_t count = 0;
    for (uint32_t step = begin; step < end; ++step) {
      const uint32_t entry = order[ScanIndex(step)];
      steps_[count] = step;
      positions_[count] = ValueOf(entry);
      count += (entry & kActive) != 0;
    }
    const auto prefetch_names = [&](size_t i) {
      // The two may lie in different cache lines.
      __builtin_prefetch(names + positions_[i] + 1);
      __builtin_prefetch(names + positions_[i] + 2);
    };
    for (size_t i = 0; i < std::min(count, kLookahead); ++i) prefetch_names(i);
    const auto bucket_of = [&](size_t i) {
      return next_rows + ValueOf(names[positions_[i] + 1]);
    };
    for (size_t i = 0; i < count && steps_[i] < end; ++i) {
      if (i + kLookahead < count) prefetch_names(i + kLookahead);
      if (i + kLookahead / 2 < count) {
        __builtin_prefetch(bucket_of(i + kLookahead / 2));
        __builtin_prefetch(order + *bucket_of(i + kLookahead / 4));
      }
      const uint32_t position = positions_[i];
      const uint32_t next_name = names[position + 1];
      const uint32_t name = ValueOf(next_name);
      const uint32_t row = kLType ? next_rows[name]++ : next_rows[name]--;
      order[ScanIndex(steps_[i])] = OutputOf(position, next_name);
      order[row] = NewEntry(position + 1, name, names[position + 2]);
      if (ScanIndex(row) < end) [[unlikely]]
        end = ScanIndex(row);
    }
    return end;
  }

  const uint32_t* names_;
  uint32_t* next_rows_;  // The row that each bucket fills next.
  std::span<uint32_t> order_;
  std::array<uint32_t, kMaxBlock> steps_;
  std::array<uint32_t, kMaxBlock> positions_;
};

template <Output kOutput>
void InduceLThenS(const ReducedText& text, std::span<uint32_t> next_rows,
                  std::span<uint32_t> order) {
  InducingPass<true, kOutput>(text, next_rows, order).Run();
  // The last prefix induces the margin, in place of position 0.
  const uint32_t first_row = order[0];
  InducingPass<false, kOutput>(text, next_rows, order).Run();
  order[0] = first_row;
}

}  // namespace

void InduceNames(const ReducedText& text, const Bitmap& lms_set, Output output,
                 std::span<uint32_t> order) {
  Buffer<uint32_t> per_name(text.alphabet);
  PlaceLms(text, lms_set, per_name, order);
  if (output == Output::kPosition) {
    InduceLThenS<Output::kPosition>(text, per_name, order);
  } else {
    InduceLThenS<Output::kBwt>(text, per_name, order);
  }
}

}  // namespace tally::sorting
