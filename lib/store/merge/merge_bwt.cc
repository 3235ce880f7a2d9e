#include "lib/store/merge/merge_bwt.h"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "lib/store/merge/in_parts.h"
#include "lib/store/merge/rank_table.h"
#include "lib/store/merge/rank_walk.h"
#include "lib/store/merge/sample_refs.h"
#include "lib/store/merge/walk_start.h"

namespace tally {
namespace {

// A BWT's samples, and after them a sentinel that no row reaches.
std::vector<SampleRef> SampleRefsOf(std::vector<uint32_t>& samples) {
  std::vector<SampleRef> marks;
  AddSampleRefs(samples, marks);
  marks.push_back({UINT32_MAX});
  return marks;
}

// The next of a run of one BWT's rows to be copied into the merged one.
class RowCursor {
 public:
  RowCursor(uint32_t begin, uint32_t end, std::span<const SampleRef> marks)
      : mark_(&*std::ranges::lower_bound(marks, begin, {}, &SampleRef::row)),
        row_(begin),
        end_(end) {}

  uint32_t row() const { return row_; }
  uint32_t end() const { return end_; }
  // How many rows come before the next sample, or the end.
  uint32_t unsampled() const { return std::min(mark_->row, end_) - row_; }

  // The next `count` rows now stand from `at` on: renumbers their samples.
  void Advance(uint32_t count, uint32_t at) {
    for (; unsampled() < count; ++mark_) {
      *mark_->sample = at + unsampled();
    }
    row_ += count;
  }

 private:
  const SampleRef* mark_;
  uint32_t row_;
  uint32_t end_;
};

// Writes a run of the base's rows, each after the added rows in its gap, and
// renumbers the samples of both. The last run ends with a gap and no row.
class Interleaver {
 public:
  Interleaver(const RankTable& table, const uint8_t* added_bytes,
              RowCursor base, RowCursor added, uint8_t* merged)
      : table_(table),
        added_bytes_(added_bytes),
        base_(base),
        added_(added),
        merged_(merged) {}

  void Run(std::span<const uint32_t> carries) {
    while (base_.row() < base_.end()) {
      CopyShortGaps(carries.empty() ? std::min(base_.end() - 1, table_.rows())
                                    : carries.front());
      const uint32_t row = base_.row();
      uint32_t gap = *table_.gaps(row);
      for (; !carries.empty() && carries.front() == row; gap += 256) {
        carries = carries.subspan(1);
      }
      std::copy_n(added_bytes_ + added_.row(), gap, merged_ + done());
      added_.Advance(gap, done());
      if (row == table_.rows()) return;
      merged_[done()] = *table_.bytes(row);
      base_.Advance(1, done());
    }
  }

 private:
  uint32_t done() const { return base_.row() + added_.row(); }

  // Most gaps are short. Each is copied at a fixed length, without a branch,
  // and later rows overwrite the excess. Stops at the base's row `end`, or
  // before a long gap, a sample or the end of a leaf.
  void CopyShortGaps(uint32_t end) {
    constexpr uint32_t kShort = 32;
    const uint32_t row = base_.row();
    const uint32_t most =
        std::min({end - row, base_.unsampled(),
                  RankTable::kLeafRows - row % RankTable::kLeafRows});
    const uint32_t room = added_.unsampled();
    const uint8_t* const gaps = table_.gaps(row);
    const uint8_t* const from_base = table_.bytes(row);
    const uint8_t* const from_added = added_bytes_ + added_.row();
    uint8_t* const to = merged_ + done();
    uint32_t base_rows = 0;
    uint32_t added_rows = 0;
    for (; base_rows < most && added_rows + kShort <= room; ++base_rows) {
      const uint32_t gap = gaps[base_rows];
      if (gap > kShort) break;
      std::memcpy(to + base_rows + added_rows, from_added + added_rows, kShort);
      added_rows += gap;
      to[base_rows + added_rows] = from_base[base_rows];
    }
    base_.Advance(base_rows, 0);
    added_.Advance(added_rows, 0);
  }

  const RankTable& table_;
  const uint8_t* const added_bytes_;
  RowCursor base_;
  RowCursor added_;
  uint8_t* const merged_;
};

// The sum of the gaps in whole leaves, without their carries.
uint32_t SumGaps(const RankTable& table, uint32_t begin, uint32_t end) {
  uint32_t sum = 0;
  for (uint32_t row = begin; row < end; row += RankTable::kLeafRows) {
    const uint8_t* const gaps = table.gaps(row);
    sum = std::accumulate(gaps, gaps + RankTable::kLeafRows, sum);
  }
  return sum;
}

// The rows that a BWT names by number, which a merge must renumber.
std::vector<uint32_t>& SamplesOf(Rows& rows) { return rows.samples.rows; }
std::vector<uint32_t>& SamplesOf(LineRows& rows) { return rows.end_rows; }

template <typename Bwt>
Buffer<uint8_t> Interleave(RankTable& table, Bwt& base, Bwt& added,
                           int threads) {
  const std::vector<uint32_t> carries = table.TakeCarries();
  const auto base_begin = [&](size_t part) {
    return table.PartBegin(part, threads);
  };
  const auto carries_in = [&](size_t part) {
    return std::span(std::ranges::lower_bound(carries, base_begin(part)),
                     std::ranges::lower_bound(carries, base_begin(part + 1)));
  };
  std::vector<uint32_t> added_begins(1);
  for (int part = 0; part + 1 < threads; ++part) {
    added_begins.push_back(
        added_begins.back() + 256 * carries_in(part).size() +
        SumGaps(table, base_begin(part), base_begin(part + 1)));
  }
  added_begins.push_back(added.bytes.size());

  const std::vector<SampleRef> base_marks = SampleRefsOf(SamplesOf(base));
  const std::vector<SampleRef> added_marks = SampleRefsOf(SamplesOf(added));
  Buffer<uint8_t> merged(table.rows() + added.bytes.size());
  InParts(threads, [&](size_t part) {
    Interleaver(table, added.bytes.data(),
                {base_begin(part), base_begin(part + 1), base_marks},
                {added_begins[part], added_begins[part + 1], added_marks},
                merged.data())
        .Run(carries_in(part));
  });
  return merged;
}

template <typename T>
void Join(std::vector<T>& base, const std::vector<T>& added, Side side) {
  base.insert(side == Side::kBefore ? base.begin() : base.end(), added.begin(),
              added.end());
}

template <typename Bwt>
std::optional<Bwt> MergeAnyBwt(Bwt base, Bwt added, std::string_view text,
                               Side side, MergeLimits limits) {
  constexpr bool kOfLines = std::is_same_v<Bwt, LineRows>;
  const bool base_first = side == Side::kAfter;
  const Bwt& front = base_first ? base : added;
  const size_t cut = std::reduce(front.lengths.begin(), front.lengths.end());
  std::string_view base_text = text.substr(0, cut);
  std::string_view added_text = text.substr(cut);
  if (!base_first) std::swap(base_text, added_text);

  RankTable table(base, added.bytes.size(), limits.threads);
  base.bytes = {};
  bool walked = false;
  if constexpr (kOfLines) {
    walked = WalkLineRanks(table, base_first, added_text, added.lengths,
                           limits.longest_walk, limits.threads);
  } else {
    walked = WalkRanks(table, {table, base, base_text, base_first}, added_text,
                       added.lengths, limits.longest_walk, limits.threads);
  }
  if (!walked) return std::nullopt;

  base.bytes = Interleave(table, base, added, limits.threads);
  Join(base.lengths, added.lengths, side);
  Join(SamplesOf(base), SamplesOf(added), side);
  if constexpr (kOfLines) {
    std::ranges::sort(base.end_rows);
  } else {
    Join(base.samples.newlines, added.samples.newlines, side);
  }
  return base;
}

}  // namespace

std::optional<Rows> MergeBwt(Rows base, Rows added, std::string_view text,
                             Side side, MergeLimits limits) {
  return MergeAnyBwt(std::move(base), std::move(added), text, side, limits);
}

std::optional<LineRows> MergeBwt(LineRows base, LineRows added,
                                 std::string_view text, Side side,
                                 MergeLimits limits) {
  return MergeAnyBwt(std::move(base), std::move(added), text, side, limits);
}

uint64_t MergeBwtMemory(uint64_t text_bytes) {
  // The table takes the place of the base's rows before the result comes.
  return 2 * text_bytes + RankTable::Memory(text_bytes);
}

}  // namespace tally
