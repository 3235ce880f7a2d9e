#include "lib/store/merge/fuse.h"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <span>
#include <vector>

#include "lib/store/merge/footing.h"
#include "lib/store/merge/in_parts.h"
#include "lib/store/merge/rank_table.h"
#include "lib/store/merge/rank_walk.h"
#include "lib/store/merge/sample_marks.h"

namespace tally {
namespace {

// A trie's samples, and after them a mark that no row reaches.
std::vector<SampleMark> MarksOf(Samples& samples) {
  std::vector<SampleMark> marks;
  MarkSamples(samples, marks);
  marks.push_back({UINT32_MAX});
  return marks;
}

// How far a run of one trie's rows has gone into the fused one.
class RowFeed {
 public:
  RowFeed(uint32_t begin, uint32_t end, std::span<const SampleMark> marks)
      : mark_(&*std::ranges::lower_bound(marks, begin, {}, &SampleMark::row)),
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
  const SampleMark* mark_;
  uint32_t row_;
  uint32_t end_;
};

// Writes a run of the host's rows, each after the guest's rows in its gap, and
// renumbers the samples of both. The last run ends with a gap and no row.
class Interleaver {
 public:
  Interleaver(const RankTable& table, const uint8_t* guest_bytes, RowFeed host,
              RowFeed guest, uint8_t* fused)
      : table_(table),
        guest_bytes_(guest_bytes),
        host_(host),
        guest_(guest),
        fused_(fused) {}

  void Run(std::span<const uint32_t> carries) {
    while (host_.row() < host_.end()) {
      CopyShortGaps(carries.empty() ? std::min(host_.end() - 1, table_.rows())
                                    : carries.front());
      const uint32_t row = host_.row();
      uint32_t gap = *table_.gaps(row);
      for (; !carries.empty() && carries.front() == row; gap += 256) {
        carries = carries.subspan(1);
      }
      std::copy_n(guest_bytes_ + guest_.row(), gap, fused_ + done());
      guest_.Advance(gap, done());
      if (row == table_.rows()) return;
      fused_[done()] = *table_.bytes(row);
      host_.Advance(1, done());
    }
  }

 private:
  uint32_t done() const { return host_.row() + guest_.row(); }

  // Most gaps are short. Each is copied at a fixed length, without a branch,
  // and later rows overwrite the excess. Stops at the host's row `end`, or
  // before a long gap, a sample or the end of a leaf.
  void CopyShortGaps(uint32_t end) {
    constexpr uint32_t kShort = 32;
    const uint32_t row = host_.row();
    const uint32_t most =
        std::min({end - row, host_.unsampled(),
                  RankTable::kLeafRows - row % RankTable::kLeafRows});
    const uint32_t room = guest_.unsampled();
    const uint8_t* const gaps = table_.gaps(row);
    const uint8_t* const from_host = table_.bytes(row);
    const uint8_t* const from_guest = guest_bytes_ + guest_.row();
    uint8_t* const to = fused_ + done();
    uint32_t hosts = 0;
    uint32_t guests = 0;
    for (; hosts < most && guests + kShort <= room; ++hosts) {
      const uint32_t gap = gaps[hosts];
      if (gap > kShort) break;
      std::memcpy(to + hosts + guests, from_guest + guests, kShort);
      guests += gap;
      to[hosts + guests] = from_host[hosts];
    }
    host_.Advance(hosts, 0);
    guest_.Advance(guests, 0);
  }

  const RankTable& table_;
  const uint8_t* const guest_bytes_;
  RowFeed host_;
  RowFeed guest_;
  uint8_t* const fused_;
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

Buffer<uint8_t> Interleave(RankTable& table, Samples& host_samples, Rows& guest,
                           int threads) {
  const std::vector<uint32_t> carries = table.TakeCarries();
  const auto host_begin = [&](size_t part) {
    return table.PartBegin(part, threads);
  };
  const auto carries_in = [&](size_t part) {
    return std::span(std::ranges::lower_bound(carries, host_begin(part)),
                     std::ranges::lower_bound(carries, host_begin(part + 1)));
  };
  std::vector<uint32_t> guest_begins(1);
  for (int part = 0; part + 1 < threads; ++part) {
    guest_begins.push_back(
        guest_begins.back() + 256 * carries_in(part).size() +
        SumGaps(table, host_begin(part), host_begin(part + 1)));
  }
  guest_begins.push_back(guest.bytes.size());

  const std::vector<SampleMark> host_marks = MarksOf(host_samples);
  const std::vector<SampleMark> guest_marks = MarksOf(guest.samples);
  Buffer<uint8_t> fused(table.rows() + guest.bytes.size());
  InParts(threads, [&](size_t part) {
    Interleaver(table, guest.bytes.data(),
                {host_begin(part), host_begin(part + 1), host_marks},
                {guest_begins[part], guest_begins[part + 1], guest_marks},
                fused.data())
        .Run(carries_in(part));
  });
  return fused;
}

template <typename T>
void Join(std::vector<T>& host, const std::vector<T>& guest, Side side) {
  host.insert(side == Side::kBefore ? host.begin() : host.end(), guest.begin(),
              guest.end());
}

}  // namespace

std::optional<Rows> FuseRows(Rows host, Rows guest, std::string_view text,
                             Side side, FuseLimits limits) {
  const bool host_first = side == Side::kAfter;
  const Rows& front = host_first ? host : guest;
  const size_t cut = front.bytes.size() - front.lengths.size();
  std::string_view host_text = text.substr(0, cut);
  std::string_view guest_text = text.substr(cut);
  if (!host_first) std::swap(host_text, guest_text);

  RankTable table(host, guest.bytes.size(), limits.threads);
  host.bytes = {};
  if (!WalkRanks(table, FootingFinder(table, host, host_text, host_first),
                 guest_text, guest.lengths, limits.longest_walk,
                 limits.threads)) {
    return std::nullopt;
  }
  host.bytes = Interleave(table, host.samples, guest, limits.threads);
  Join(host.lengths, guest.lengths, side);
  Join(host.samples.rows, guest.samples.rows, side);
  Join(host.samples.newlines, guest.samples.newlines, side);
  return host;
}

uint64_t FuseMemory(uint64_t text_bytes) {
  // The table takes the place of the host's rows before the result comes.
  return 2 * text_bytes + RankTable::Memory(text_bytes);
}

}  // namespace tally
