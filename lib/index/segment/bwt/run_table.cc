#include "lib/index/segment/bwt/run_table.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <span>
#include <utility>

#include "format/bits.h"
#include "format/page_kernels.h"
#include "lib/index/segment/bwt/plain_bwt.h"
#include "lib/index/segment/costs.h"

namespace tally {

class RunTable::Builder {
 public:
  Builder(const Pages& pages, bool with_back, uint32_t most_runs,
          RunTable& table)
      : pages_(pages), with_back_(with_back), table_(table) {
    table_.pages_ = &pages;
    FindRanges();
    const auto make = [most_runs](uint32_t words) {
      Side side{Buffer<RunWord>(words), Buffer<uint32_t>(most_runs)};
      std::ranges::fill(side.words, RunWord{});
      return side;
    };
    table_.from_ = make(table_.sink_ / RunWord::kRows + 3);
    if (with_back) {
      table_.to_ = make(WordReaching(table_.sink_, table_.symbols_.size()));
    }
  }

  // Pages come in order. False if there may be no room for its runs.
  bool Add(const PlainPage& page) {
    starts_.resize(page.bytes.size() / 64 + 1);
    const uint32_t runs = format::WithActiveIsa([&] { return MarkRuns(page); });
    if (runs > table_.from_.shifts.size() - runs_) return false;
    format::ActivePageKernels().positions(starts_.data(), starts_.size(),
                                          page.first_row,
                                          format::KernelRoom(rows_, runs));
    rows_[runs] = page.first_row + page.bytes.size();
    return format::WithActiveIsa([&] {
      if (with_back_) return AddBothSides(page, runs);
      AddRuns(page, runs, [](uint8_t, uint32_t, uint32_t) {});
      return true;
    });
  }

 private:
  // The runs of one byte lead to consecutive rows.
  struct Stream {
    uint32_t target = 0;  // The row that its next run reaches.
    uint32_t range = 0;
    uint32_t* next = nullptr;  // In by_byte_.
  };

  void FindRanges() {
    std::vector<std::pair<uint32_t, format::Symbol>> firsts = {
        {0, format::kEndMarker}};
    for (uint32_t byte = 0; byte < streams_.size(); ++byte) {
      const Node rows = pages_.RowsEndingWith(byte);
      streams_[byte].target = rows.begin;
      if (rows.begin == rows.end) continue;
      firsts.emplace_back(rows.begin, byte);
      table_.sink_ = std::max(table_.sink_, rows.end);
    }
    table_.sink_ = std::max(table_.sink_, pages_.row_count());
    firsts.emplace_back(table_.sink_, format::kEndMarker);
    std::ranges::sort(firsts);
    std::vector<uint32_t> starts;
    for (const auto& [row, symbol] : firsts) {
      if (symbol != format::kEndMarker) streams_[symbol].range = starts.size();
      starts.push_back(row);
      table_.symbols_.push_back(symbol);
    }
    starts.push_back(table_.sink_ + 1);
    table_.ranges_ = RowRanges(std::move(starts));
  }

  // Sets a bit of starts_ for each row of the page that starts a run, and
  // counts them. An end row is a run by itself.
  [[gnu::always_inline]] uint32_t MarkRuns(const PlainPage& page) {
    const auto changes = format::ActivePageKernels().changes;
    const uint32_t rows = page.bytes.size();
    for (uint64_t i = 0, carry = 1; i < starts_.size(); ++i) {
      const uint64_t ends = changes(page.bytes.data() + 64 * i);
      starts_[i] = ends << 1 | std::exchange(carry, ends >> 63);
    }
    for (const uint32_t end_row : page.end_rows) {
      for (const uint32_t row : {end_row, end_row + 1}) {
        const uint32_t local = row - page.first_row;
        starts_[local / 64] |= uint64_t{1} << local % 64;
      }
    }
    starts_.back() = format::LowBits(starts_.back(), rows % 64);

    RunWord* word = &table_.from_.words[page.first_row / RunWord::kRows];
    const uint32_t offset = page.first_row % RunWord::kRows;
    uint32_t last = runs_ - 1 - std::popcount(word->starts);
    uint32_t runs = 0;
    for (const uint64_t bits : starts_) {
      runs += std::popcount(bits);
      word[0].starts |= bits << offset;
      word[1].starts |= bits << offset >> RunWord::kRows;
      word[2].starts |= bits >> RunWord::kRows >> (RunWord::kRows - offset);
      last = word[1].Follow(word[0].Follow(last));
      word += 2;
    }
    word->Follow(last);
    return runs;
  }

  // Calls `reach(byte, target, shift)` for each run that is not an end row.
  template <typename Reach>
  [[gnu::always_inline]] void AddRuns(const PlainPage& page, uint32_t runs,
                                      const Reach& reach) {
    const uint8_t* const bytes = page.bytes.data();
    const uint32_t first = page.first_row;
    const uint32_t* const rows = rows_.data();
    uint32_t* const shifts = table_.from_.shifts.data() + runs_;
    auto end_row = page.end_rows.begin();
    for (uint32_t i = 0; i < runs; ++i) {
      const uint32_t row = rows[i];
      const uint8_t byte = bytes[row - first];
      if (byte == 0 && end_row != page.end_rows.end() && *end_row == row)
          [[unlikely]] {
        ++end_row;
        shifts[i] = table_.sink_ - row;
        continue;
      }
      const uint32_t target = streams_[byte].target;
      streams_[byte].target = target + (rows[i + 1] - row);
      shifts[i] = target - row;
      reach(byte, target, target - row);
    }
    runs_ += runs;
  }

  // Sorts the page's runs by byte while they are in the cache, and appends each
  // byte's to `to_`.
  [[gnu::always_inline]] bool AddBothSides(const PlainPage& page,
                                           uint32_t runs) {
    std::array<uint32_t, 257> places{};
    for (uint32_t byte = 0; byte < 256; ++byte) {
      places[byte + 1] = places[byte] + std::min(page.counts[byte], runs);
    }
    uint32_t* const sorted = format::KernelRoom(by_byte_, places.back());
    RunWord* const words = table_.to_.words.data();
    for (uint32_t byte = 0; byte < 256; ++byte) {
      streams_[byte].next = sorted + places[byte];
    }
    AddRuns(page, runs, [&](uint8_t byte, uint32_t target, uint32_t shift) {
      Stream& stream = streams_[byte];
      *stream.next++ = shift;
      RunWord* const word = words + WordReaching(target, stream.range);
      // There are more streams than the CPU can follow by itself.
      __builtin_prefetch(word + 32, 1);
      word->MarkStart(target);
    });
    for (uint32_t byte = 0; byte < 256; ++byte) {
      if (page.counts[byte] > 0 &&
          !AppendReaching(streams_[byte], page.counts[byte],
                          {sorted + places[byte], streams_[byte].next})) {
        return false;
      }
    }
    return true;
  }

  // `shifts` are of the runs that reach the last `rows` rows of `stream`.
  [[gnu::always_inline]] bool AppendReaching(const Stream& stream,
                                             uint32_t rows,
                                             std::span<const uint32_t> shifts) {
    Side& to = table_.to_;
    const uint32_t begin = stream.target - rows;
    RunWord* word = &to.words[WordReaching(begin, stream.range)];
    // The earlier runs of the first word must be repeated beside the new ones.
    const uint32_t started =
        std::popcount(format::LowBits(word->starts, begin % RunWord::kRows));
    if (1 + started + shifts.size() > to.shifts.size() - placed_) return false;
    uint32_t* const place = &to.shifts[placed_];
    std::memmove(place, &to.shifts[word->last_before],
                 (1 + started) * sizeof *place);
    std::ranges::copy(shifts, place + 1 + started);
    RunWord* const last_word =
        &to.words[WordReaching(stream.target - 1, stream.range)];
    for (uint32_t last = placed_; word <= last_word; ++word) {
      last = word->Follow(last);
    }
    placed_ += 1 + started + shifts.size();
    return true;
  }

  const Pages& pages_;
  const bool with_back_;
  RunTable& table_;
  uint32_t runs_ = 0;    // In `from_`.
  uint32_t placed_ = 0;  // In `to_`.
  std::array<Stream, 256> streams_;
  // Where one page's runs start, as bits and as rows; and their shifts.
  std::vector<uint64_t> starts_;
  std::vector<uint32_t> rows_;
  std::vector<uint32_t> by_byte_;
};

absl::StatusOr<std::optional<RunTable>> RunTable::Build(const Pages& pages,
                                                        bool with_back,
                                                        uint64_t memory) {
  RunTable table;
  Builder builder(pages, with_back, Costs(pages.body()).RoomForRuns(memory),
                  table);
  bool fits = true;
  RETURN_IF_ERROR(ForEachPlainPage(
      pages, [&](const PlainPage& page) { return fits = builder.Add(page); }));
  if (!fits) return std::nullopt;
  return table;
}

absl::Status RunTable::AdvanceForward(LaneBatch& batch) const {
  for (const Lane lane : batch.starting) {
    if (lane.place >= pages_->row_count()) return pages_->EndsEarly();
  }
  format::WithActiveIsa(
      [&, words = from_.words.data(), shifts = from_.shifts.data()] {
        for (Lane& lane : batch.starting) {
          lane.branch = words[lane.place / RunWord::kRows].Find(lane.place);
          __builtin_prefetch(shifts + lane.branch);
        }
        Lane* arrived = batch.arrived.end();
        for (const Lane lane : batch.starting) {
          const uint32_t row = lane.place + shifts[lane.branch];
          __builtin_prefetch(words + row / RunWord::kRows);
          *arrived++ = {lane.walk, row, symbols_[ranges_.Find(row)]};
        }
        batch.arrived.EndAt(arrived);
      });
  batch.starting.Clear();
  return absl::OkStatus();
}

absl::Status RunTable::AdvanceBack(LaneBatch& batch) const {
  const uint32_t strings = ranges_.start(1);
  for (const Lane lane : batch.starting) {
    if (lane.place - strings >= sink_ - strings) return pages_->StartsLate();
  }
  format::WithActiveIsa(
      [&, words = to_.words.data(), shifts = to_.shifts.data()] {
        Lane* const first = batch.arrived.end();
        Lane* arrived = first;
        for (Lane& lane : batch.starting) {
          const uint32_t range = ranges_.Find(lane.place);
          (arrived++)->branch = symbols_[range];
          lane.branch = WordReaching(lane.place, range);
          __builtin_prefetch(words + lane.branch);
        }
        for (Lane& lane : batch.starting) {
          lane.branch = words[lane.branch].Find(lane.place);
          __builtin_prefetch(shifts + lane.branch);
        }
        arrived = first;
        for (const Lane lane : batch.starting) {
          arrived->walk = lane.walk;
          (arrived++)->place = lane.place - shifts[lane.branch];
        }
        batch.arrived.EndAt(arrived);
      });
  batch.starting.Clear();
  return absl::OkStatus();
}

}  // namespace tally
