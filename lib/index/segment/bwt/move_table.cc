#include "lib/index/segment/bwt/move_table.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstring>
#include <span>
#include <utility>
#include <vector>

#include "format/bytes.h"
#include "format/page_kernels.h"
#include "lib/index/segment/bwt/long_intervals.h"
#include "lib/support/base/parallel.h"

namespace tally {

// Makes the moves of one part of the rows at a time. For one thread.
class MoveTable::Builder {
 public:
  static constexpr uint32_t kPartRows = 1 << 17;
  static constexpr uint32_t kMovesPerString = Move::kMostBytes / sizeof(Move);

  static_assert(2 * kPartRows <= Move::kDistanceMask);

  Builder(std::span<const BwtRun> runs, const LongIntervals& long_intervals,
          MoveTable& table)
      : runs_(runs),
        long_intervals_(long_intervals),
        table_(table),
        row_count_(runs.back().end),
        scratch_(StringRoom() + std::min(row_count_, kPartRows)),
        first_(scratch_.data() + StringRoom()) {}

  // Adds the part to the table, of which `used` Moves are taken. Returns false
  // if it does not fit.
  bool AddPart(uint32_t part, std::atomic<size_t>& used) {
    const uint32_t begin = part * kPartRows;
    const uint32_t end = std::min(begin + kPartRows, row_count_);
    const std::span words(&table_.words_[begin / RunWord::kRows],
                          (end - begin - 1) / RunWord::kRows + 1);
    std::ranges::fill(words, RunWord{});
    next_ = string_ = first_;
    string_size_ = 0;
    AddRows(begin, end);
    // No string crosses a cache line.
    const size_t size = (next_ - string_ + kMovesPerString - 1) /
                        kMovesPerString * kMovesPerString;
    const size_t place = used.fetch_add(size);
    if (place + size > table_.moves_.size()) return false;
    std::copy(string_, next_, &table_.moves_[place]);
    uint32_t last = place + (first_ - string_) - 1;
    for (RunWord& word : words) last = word.Follow(last);
    return true;
  }

 private:
  // Few walks start on a given byte of a long move, so a move is made longer
  // only for this many rows to each of its bytes.
  static constexpr uint32_t kRowsPerByte = 3;

  // No two strings are for the same rows.
  uint32_t StringRoom() const {
    return std::min(row_count_, kPartRows) / LongIntervals::kFewestRows *
           kMovesPerString;
  }

  const BwtRun* RunHolding(uint32_t row) const {
    return &*std::ranges::upper_bound(runs_, row, {}, &BwtRun::end);
  }

  // Every row takes two steps if it can. The runs of one byte lead to ascending
  // rows, so the second step needs no search, and seldom misses the cache.
  void AddRows(uint32_t row, uint32_t end) {
    std::array<const BwtRun*, 256> seconds{};
    const uint32_t row_count = row_count_;
    RunWord* const words = table_.words_.data();
    Move* next = next_;
    for (const BwtRun* run = RunHolding(row); row < end;) {
      const BwtRun first = *run++;
      const uint32_t run_end = std::min(first.end, end);
      const auto add = [&](Move move) {
        words[row / RunWord::kRows].MarkStart(row);
        *next++ = move;
      };
      if (first.symbol == format::kEndMarker) {
        add({});
      } else if (row + first.shift >= row_count) {
        add(MakeMove(first.symbol, 1, first.shift));
      } else {
        const BwtRun* second = seconds[first.symbol];
        if (second == nullptr) second = RunHolding(row + first.shift);
        __builtin_prefetch(second + 16);
        do {
          const uint32_t left = second->end - (row + first.shift);
          const uint32_t rows = std::min(run_end - row, left);
          const uint32_t bytes = first.symbol | second->symbol << 8;
          const uint32_t shift = first.shift + second->shift;
          if (second->symbol == format::kEndMarker) {
            add(MakeMove(first.symbol, 1, first.shift));
          } else if (rows < LongIntervals::kFewestRows) {
            add(MakeMove(bytes, 2, shift));
          } else {
            format::Store(bytes, path_.data());
            next_ = next;
            Extend(row, row + rows, 2, shift);
            next = next_;
          }
          row += rows;
          second += rows == left;
        } while (row < run_end);
        seconds[first.symbol] = second;
      }
      row = run_end;
    }
    next_ = next;
  }

  // The rows [begin, end) are followed by `size` bytes of the path. Those that
  // go on through a long interval together get a longer move.
  [[gnu::noinline]] void Extend(uint32_t begin, uint32_t end, uint32_t size,
                                uint32_t shift) {
    const uint32_t fewest =
        std::max(LongIntervals::kFewestRows, size * kRowsPerByte);
    uint32_t low = begin + shift;
    const uint32_t high = end + shift;
    if (size < Move::kMostBytes && end - begin >= fewest && low < row_count_) {
      for (const auto* next = long_intervals_.From(low); next->begin < high;
           ++next) {
        const uint32_t from = std::max(low, next->begin);
        const uint32_t to = std::min(high, next->end);
        if (to - from < fewest || size + next->size > Move::kMostBytes)
          continue;
        if (low < from) AddPath(low - shift, size, shift);
        format::Store(next->bytes, &path_[size]);
        Extend(from - shift, to - shift, size + next->size,
               shift + next->shift);
        low = to;
      }
    }
    if (low < high) AddPath(low - shift, size, shift);
  }

  // Neighbouring moves mostly pass prefixes of one string, and share it.
  void AddPath(uint32_t row, uint32_t size, uint32_t shift) {
    if (size <= Move::kMostInlineBytes) {
      Add(row, format::Load<uint32_t>(path_.data()) & Move::kDistanceMask, size,
          shift);
      return;
    }
    if (string_size_ == 0 ||
        std::memcmp(string_, path_.data(), std::min(size, string_size_)) != 0) {
      string_ -= kMovesPerString;
      string_size_ = 0;
    }
    if (string_size_ < size) {
      std::memcpy(string_, path_.data(), Move::kMostBytes);
      string_size_ = size;
    }
    Add(row, next_ - string_, size, shift);
  }

  void Add(uint32_t row, uint32_t bytes_or_distance, uint32_t size,
           uint32_t shift) {
    table_.words_[row / RunWord::kRows].MarkStart(row);
    *next_++ = MakeMove(bytes_or_distance, size, shift);
  }

  static Move MakeMove(uint32_t bytes_or_distance, uint32_t size,
                       uint32_t shift) {
    return std::bit_cast<Move>(uint64_t{shift} << 32 | size << 24 |
                               bytes_or_distance);
  }

  const std::span<const BwtRun> runs_;
  const LongIntervals& long_intervals_;
  MoveTable& table_;
  const uint32_t row_count_;
  std::array<char, Move::kMostBytes + LongIntervals::kMostBytes> path_{};

  // A part's moves go up from `first_`, and its strings down.
  Buffer<Move> scratch_;
  Move* const first_;
  Move* next_ = nullptr;
  Move* string_ = nullptr;
  uint32_t string_size_ = 0;
};

absl::StatusOr<std::optional<MoveTable>> MoveTable::Build(Buffer<BwtRun> runs,
                                                          int threads) {
  const uint32_t rows = runs[runs.size() - 1].end;
  const auto long_intervals = LongIntervals::Of(runs);
  MoveTable table;
  table.row_count_ = rows;
  table.words_ = Buffer<RunWord>(rows / RunWord::kRows + 1);
  table.moves_ = Buffer<Move>(2 * rows / sizeof(Move));
  const uint32_t parts = (rows - 1) / Builder::kPartRows + 1;
  std::atomic<uint32_t> taken = 0;
  std::atomic<size_t> used = 0;
  std::atomic<bool> fits = true;
  RETURN_IF_ERROR(ParallelFor(threads, threads, [&](size_t) {
    Builder builder(runs, long_intervals, table);
    format::WithActiveIsa([&] {
      for (uint32_t part = taken++; part < parts && fits; part = taken++) {
        if (!builder.AddPart(part, used)) fits = false;
      }
    });
    return absl::OkStatus();
  }));
  if (!fits) return std::nullopt;
  table.runs_ = std::move(runs);
  return table;
}

}  // namespace tally
