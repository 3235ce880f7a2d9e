// The rank of a position is the first row of its group, so a group can be split
// by the ranks of the positions some way behind its members. Two passes do so.
//
// A sweep goes through the text in order. Once a position is sorted, that is,
// alone in its group, looking one back sorts the next: so a repeat of any
// length is sorted in one pass. Periodic text would take quadratic time, so a
// sweep skips a large group that keeps splitting badly.
//
// Prefix doubling (Larsson and Sadakane, "Faster suffix sorting") sorts what is
// left, within a logarithmic number of passes.

#include "lib/index/sort/refine.h"

#include <algorithm>
#include <array>

#include "lib/index/sort/entry.h"

namespace tally::sorting {
namespace {

struct RowKeys {
  uint64_t Key(uint32_t at) const { return ValueOf(rows[at - distance]); }
  void Prefetch(uint32_t at) const {
    __builtin_prefetch(rows + at - std::min(at, distance));
  }

  const uint32_t* rows;
  uint32_t distance;
};

class PrefixDoubler {
 public:
  PrefixDoubler(std::span<uint32_t> order, std::span<uint32_t> rows,
                GroupSorter& sorter)
      : order_(order), rows_(rows), sorter_(sorter), unsorted_(order.size()) {}

  void Run() {
    UpdateRanks(order_);
    for (uint32_t distance = 1; unsorted_ > 0; distance *= 2) {
      if (unsorted_ > order_.size() / kSweepShare) Sweep();
      if (unsorted_ > 0) Double(distance);
    }
  }

 private:
  // A sweep reads all positions, which is not worth it for fewer than this.
  static constexpr uint32_t kSweepShare = 16;
  static constexpr uint32_t kSweepBatch = 8192;
  // It prefetches this many members of the groups that it is coming to.
  static constexpr size_t kFewMembers = 8;

  // The first entry of a large group counts the bad splits that led to it.
  static constexpr uint32_t kSmallGroup = 32;
  static constexpr uint32_t kBadSplit = 1U << kValueBits;
  static constexpr uint32_t kMaxBadSplits = 7 * kBadSplit;

  // In an entry without kTied: its value is a number of sorted rows.
  static constexpr uint32_t kSkip = 1U << 30;

  // Gives each member of `groups` its rank, with kTied unless it is sorted.
  void UpdateRanks(std::span<uint32_t> groups) {
    uint32_t* const rows = rows_.data();
    const uint32_t base = groups.data() - order_.data();
    uint32_t first = base;
    uint32_t last_tied = 0;
    uint32_t sorted = 0;
    for (uint32_t i = 0; i < groups.size(); ++i) {
      if (i + kLookahead < groups.size()) {
        __builtin_prefetch(rows + ValueOf(groups[i + kLookahead]), 1);
      }
      const uint32_t entry = groups[i] & ~kOpen;
      groups[i] = entry;
      first = last_tied ? first : base + i;
      const uint32_t tied = (entry | last_tied) & kTied;
      rows[ValueOf(entry)] = first | tied;
      sorted += tied == 0;
      last_tied = entry & kTied;
    }
    unsorted_ -= sorted;
  }

  static void CountBadSplits(std::span<uint32_t> parent, uint32_t bad_splits) {
    for (size_t at = 0; at < parent.size();) {
      const size_t size = GroupAt(&parent[at]).size();
      if (size > kSmallGroup) {
        const bool bad = size > parent.size() / 4 * 3;
        parent[at] |=
            std::min(bad_splits + (bad ? kBadSplit : 0), kMaxBadSplits);
      }
      at += size;
    }
  }

  // Returns the size that the group had.
  uint32_t Split(uint32_t row, uint32_t distance) {
    const std::span<uint32_t> group = GroupAt(&order_[row]);
    const uint32_t bad_splits = group[0] & kMaxBadSplits;
    const RowKeys keys{rows_.data(), distance};
    if (group.size() > kFewMembers) {
      for (const uint32_t member :
           group.first(std::min(group.size(), kLookahead)))
        keys.Prefetch(ValueOf(member));
    }
    sorter_.Split(group, keys);
    UpdateRanks(group);
    if (group.size() > kSmallGroup) CountBadSplits(group, bad_splits);
    return group.size();
  }

  void Sweep() {
    std::array<uint32_t, kSweepBatch> batch;
    for (uint32_t at = 1; at < rows_.size();) {
      const uint32_t end = std::min<uint32_t>(at + kSweepBatch, rows_.size());
      size_t count = 0;
      for (; at < end; ++at) {
        batch[count] = at;
        count += (rows_[at] & kTied) != 0;
      }
      SweepBatch({batch.data(), count});
    }
  }

  void SweepBatch(std::span<const uint32_t> batch) {
    for (size_t i = 0; i < batch.size(); ++i) {
      if (i + kLookahead / 2 < batch.size()) {
        const uint32_t* group =
            &order_[ValueOf(rows_[batch[i + kLookahead / 2]])];
        __builtin_prefetch(group);
        __builtin_prefetch(group + kFewMembers - 1);
        PrefetchMembers(rows_[batch[i + kLookahead / 4]]);
      }
      const uint32_t at = batch[i];
      if (!(rows_[at] & ~rows_[at - 1] & kTied)) continue;
      const uint32_t row = ValueOf(rows_[at]);
      if ((order_[row] & kMaxBadSplits) != kMaxBadSplits) Split(row, 1);
    }
  }

  void PrefetchMembers(uint32_t row_entry) const {
    const uint32_t row = ValueOf(row_entry);
    // Past the group's end, it asks for position 0.
    uint32_t within = kValueMask & -(row_entry >> 31);
    if (row + kFewMembers > order_.size()) return;
    for (size_t i = 0; i < kFewMembers; ++i) {
      const uint32_t member = order_[row + i];
      __builtin_prefetch(rows_.data() + (member & within));
      within &= -(member >> 31);
    }
  }

  // Every group shares its last `distance` symbols, and will share twice that.
  void Double(uint32_t distance) {
    for (uint32_t row = 0; row < order_.size();) {
      const uint32_t first = row;
      while (row < order_.size() && !(order_[row] & kTied)) {
        row += order_[row] & kSkip ? ValueOf(order_[row]) : 1;
      }
      if (row > first) order_[first] = (row - first) | kSkip;
      if (row < order_.size()) row += Split(row, distance);
    }
  }

  std::span<uint32_t> order_;
  std::span<uint32_t> rows_;
  GroupSorter& sorter_;
  uint32_t unsorted_;
};

}  // namespace

void RefineGroups(std::span<uint32_t> order, std::span<uint32_t> rows,
                  GroupSorter& sorter) {
  PrefixDoubler(order, rows, sorter).Run();
}

}  // namespace tally::sorting
