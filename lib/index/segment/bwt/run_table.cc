#include "lib/index/segment/bwt/run_table.h"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "format/bits.h"
#include "format/page_kernels.h"
#include "lib/index/segment/bwt/plain_bwt.h"
#include "lib/index/segment/costs.h"

namespace tally {

class RunTable::Builder {
 public:
  Builder(const Pages& pages, uint32_t most_runs, RunTable& table)
      : pages_(pages), table_(table), heads_(most_runs) {
    table_.pages_ = &pages;
    FindRanges();
    table_.from_.shifts = Buffer<uint32_t>(most_runs);
    for (Side* side : {&table_.from_, &table_.to_}) {
      side->words = Buffer<Word>(table_.sink_ / kWordRows + 3);
      std::ranges::fill(side->words, Word{});
    }
  }

  // Pages come in order. False if there may be no room for its runs.
  bool Add(const PlainPage& page) {
    starts_.resize(page.bytes.size() / 64 + 1);
    const uint32_t runs = format::WithActiveIsa([&] { return MarkRuns(page); });
    if (runs > heads_.size() - runs_) return false;
    rows_.resize(std::max<size_t>(rows_.size(), runs + format::kKernelSlack));
    format::ActivePageKernels().positions(starts_.data(), starts_.size(),
                                          page.first_row, rows_.data());
    rows_[runs] = page.first_row + page.bytes.size();
    format::WithActiveIsa([&] { AddRuns(page, runs); });
    return true;
  }

  // Puts the runs in the order of the rows that they reach.
  void Finish() {
    std::array<uint32_t, 256> next{};
    uint32_t placed = 0;
    for (const format::Symbol symbol : table_.symbols_) {
      if (symbol == format::kEndMarker) continue;
      next[symbol] = std::exchange(placed, placed + counts_[symbol]);
    }
    table_.to_.shifts = Buffer<uint32_t>(placed);
    const uint8_t* const heads = heads_.data();
    const uint32_t* const from = table_.from_.shifts.data();
    uint32_t* const to = table_.to_.shifts.data();
    end_runs_.push_back(runs_);
    for (uint32_t run = 0; const uint32_t end : end_runs_) {
      for (; run < end; ++run) {
        uint32_t* const place = to + next[heads[run]]++;
        __builtin_prefetch(place + kLookAhead, 1);
        *place = from[run];
      }
      ++run;
    }
    format::WithActiveIsa([&] {
      for (Side* side : {&table_.from_, &table_.to_}) {
        for (uint32_t last = -1; Word & word : side->words) {
          word.last_before = last;
          last += std::popcount(word.starts);
        }
      }
    });
  }

 private:
  // Each byte writes a stream of its own, and they are more than the CPU can
  // follow by itself.
  static constexpr uint32_t kLookAhead = 32;

  void FindRanges() {
    std::vector<std::pair<uint32_t, format::Symbol>> firsts = {
        {0, format::kEndMarker}};
    for (uint32_t byte = 0; byte < targets_.size(); ++byte) {
      const Node rows = pages_.RowsEndingWith(byte);
      targets_[byte] = rows.begin;
      if (rows.begin == rows.end) continue;
      firsts.emplace_back(rows.begin, byte);
      table_.sink_ = std::max(table_.sink_, rows.end);
    }
    table_.sink_ = std::max(table_.sink_, pages_.row_count());
    firsts.emplace_back(table_.sink_, format::kEndMarker);
    std::ranges::sort(firsts);
    std::vector<uint32_t> starts;
    for (const auto& [row, symbol] : firsts) {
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

    Word* word = &table_.from_.words[page.first_row / kWordRows];
    const uint32_t offset = page.first_row % kWordRows;
    uint32_t runs = 0;
    for (const uint64_t bits : starts_) {
      runs += std::popcount(bits);
      word[0].starts |= bits << offset;
      word[1].starts |= bits << offset >> kWordRows;
      word[2].starts |= bits >> kWordRows >> (kWordRows - offset);
      word += 2;
    }
    return runs;
  }

  [[gnu::always_inline]] void AddRuns(const PlainPage& page, uint32_t runs) {
    const uint8_t* const bytes = page.bytes.data();
    const uint32_t first = page.first_row;
    const uint32_t* const rows = rows_.data();
    uint8_t* const heads = heads_.data() + runs_;
    uint32_t* const shifts = table_.from_.shifts.data() + runs_;
    Word* const reached = table_.to_.words.data();
    auto end_row = page.end_rows.begin();
    for (uint32_t i = 0; i < runs; ++i) {
      const uint32_t row = rows[i];
      const uint8_t byte = bytes[row - first];
      if (byte == 0 && end_row != page.end_rows.end() && *end_row == row)
          [[unlikely]] {
        ++end_row;
        end_runs_.push_back(runs_ + i);
        shifts[i] = table_.sink_ - row;
        continue;
      }
      const uint32_t target = targets_[byte];
      targets_[byte] = target + (rows[i + 1] - row);
      ++counts_[byte];
      heads[i] = byte;
      shifts[i] = target - row;
      __builtin_prefetch(reached + target / kWordRows + kLookAhead, 1);
      reached[target / kWordRows].starts |= 1U << target % kWordRows;
    }
    runs_ += runs;
  }

  const Pages& pages_;
  RunTable& table_;
  uint32_t runs_ = 0;
  Buffer<uint8_t> heads_;  // The byte of each run.
  std::vector<uint32_t> end_runs_;
  // By byte: the row that its next run reaches, and how many it has had.
  std::array<uint32_t, 256> targets_{};
  std::array<uint32_t, 256> counts_{};
  // Where one page's runs start: as bits, then as rows.
  std::vector<uint64_t> starts_;
  std::vector<uint32_t> rows_;
};

absl::StatusOr<std::optional<RunTable>> RunTable::Build(const Pages& pages,
                                                        uint64_t memory) {
  RunTable table;
  Builder builder(pages, Costs(pages.body()).RoomForRuns(memory), table);
  bool fits = true;
  RETURN_IF_ERROR(ForEachPlainPage(
      pages, [&](const PlainPage& page) { return fits = builder.Add(page); }));
  if (!fits) return std::nullopt;
  builder.Finish();
  return table;
}

void RunTable::Side::FindRuns(Lanes<Lane>& lanes) const {
  format::WithActiveIsa([&, all = words.data(), shift = shifts.data()] {
    for (Lane& lane : lanes) {
      const Word word = all[lane.place / kWordRows];
      lane.branch = word.last_before +
                    std::popcount(word.starts << (~lane.place % kWordRows));
      __builtin_prefetch(shift + lane.branch);
    }
  });
}

absl::Status RunTable::AdvanceForward(LaneBatch& batch) const {
  for (const Lane lane : batch.starting) {
    if (lane.place >= pages_->row_count()) return pages_->EndsEarly();
  }
  from_.FindRuns(batch.starting);
  Lane* arrived = batch.arrived.end();
  for (const Lane lane : batch.starting) {
    const uint32_t row = lane.place + from_.shifts[lane.branch];
    from_.Prefetch(row);
    *arrived++ = {lane.walk, row, symbols_[ranges_.Find(row)]};
  }
  batch.arrived.EndAt(arrived);
  batch.starting.Clear();
  return absl::OkStatus();
}

absl::Status RunTable::AdvanceBack(LaneBatch& batch) const {
  const uint32_t strings = ranges_.start(1);
  for (const Lane lane : batch.starting) {
    if (lane.place - strings >= sink_ - strings) return pages_->StartsLate();
  }
  to_.FindRuns(batch.starting);
  Lane* arrived = batch.arrived.end();
  for (const Lane lane : batch.starting) {
    const uint32_t row = lane.place - to_.shifts[lane.branch];
    to_.Prefetch(row);
    *arrived++ = {lane.walk, row, symbols_[ranges_.Find(lane.place)]};
  }
  batch.arrived.EndAt(arrived);
  batch.starting.Clear();
  return absl::OkStatus();
}

}  // namespace tally
