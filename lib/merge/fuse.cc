#include "lib/merge/fuse.h"

#include <algorithm>
#include <cstring>
#include <vector>

#include "lib/merge/rank_table.h"
#include "lib/merge/rank_walk.h"
#include "lib/merge/sample_marks.h"

namespace tally {
namespace {

// How far one trie's rows have gone into the fused one.
class RowFeed {
 public:
  RowFeed(uint32_t rows, Samples& samples) {
    MarkSamples(samples, marks_);
    marks_.push_back({rows});
  }

  uint32_t row() const { return row_; }
  // How many rows come before the next sample, or the end.
  uint32_t unsampled() const { return marks_[mark_].row - row_; }

  // The next `count` rows now stand from `at` on: renumbers their samples.
  void Advance(uint32_t count, uint32_t at) {
    for (; unsampled() < count; ++mark_) {
      *marks_[mark_].sample = at + unsampled();
    }
    row_ += count;
  }

 private:
  std::vector<SampleMark> marks_;
  size_t mark_ = 0;
  uint32_t row_ = 0;
};

class Interleaver {
 public:
  // Renumbers the samples of both as it goes.
  Interleaver(const RankTable& table, Samples& host_samples, Rows& guest)
      : table_(table),
        guest_bytes_(guest.bytes.data()),
        host_(table.rows(), host_samples),
        guest_(guest.bytes.size(), guest.samples),
        fused_(table.rows() + guest.bytes.size()) {}

  Buffer<uint8_t> Run(std::span<const uint32_t> carries) && {
    while (true) {
      CopyShortGaps(carries.empty() ? table_.rows() : carries.front());
      const uint32_t row = host_.row();
      uint32_t gap = *table_.gaps(row);
      for (; !carries.empty() && carries.front() == row; gap += 256) {
        carries = carries.subspan(1);
      }
      std::copy_n(guest_bytes_ + guest_.row(), gap, fused_.data() + done());
      guest_.Advance(gap, done());
      if (row == table_.rows()) return std::move(fused_);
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
    uint8_t* const to = fused_.data() + done();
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
  Buffer<uint8_t> fused_;
};

template <typename T>
void Join(std::vector<T>& host, const std::vector<T>& guest, Side side) {
  host.insert(side == Side::kBefore ? host.begin() : host.end(), guest.begin(),
              guest.end());
}

}  // namespace

std::optional<Rows> FuseRows(Rows host, Rows guest,
                             std::span<const char> guest_text, Side side,
                             uint32_t longest_walk) {
  RankTable table(host);
  host.bytes = {};
  const uint32_t start = side == Side::kBefore ? 0 : host.lengths.size();
  if (!WalkRanks(table, guest_text, guest.lengths, start, longest_walk)) {
    return std::nullopt;
  }
  host.bytes = Interleaver(table, host.samples, guest).Run(table.TakeCarries());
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
