#include "lib/merge/fuse.h"

#include <algorithm>
#include <cstring>
#include <vector>

#include "lib/merge/rank_table.h"
#include "lib/merge/rank_walk.h"
#include "lib/merge/sample_marks.h"

namespace tally {
namespace {

// One trie's rows on their way into the fused one.
class RowFeed {
 public:
  RowFeed(const Buffer<uint8_t>& bytes, Samples& samples) : bytes_(bytes) {
    MarkSamples(samples, marks_);
    marks_.push_back({static_cast<uint32_t>(bytes.size())});
  }

  const uint8_t* next() const { return bytes_.data() + row_; }
  uint32_t row() const { return row_; }
  // How many rows come before the next sample, or the end.
  uint32_t unsampled() const { return marks_[mark_].row - row_; }

  void SkipUnsampled(uint32_t count) { row_ += count; }

  // Copies `count` rows to `fused` at `at`, and renumbers their samples.
  void Pour(uint32_t count, uint8_t* fused, uint32_t at) {
    std::memcpy(fused + at, next(), count);
    for (; unsampled() < count; ++mark_) {
      *marks_[mark_].sample = at + unsampled();
    }
    row_ += count;
  }

 private:
  const Buffer<uint8_t>& bytes_;
  std::vector<SampleMark> marks_;
  size_t mark_ = 0;
  uint32_t row_ = 0;
};

// Most gaps are short. Each is copied as this many bytes, without a branch, and
// later rows overwrite the excess.
constexpr uint32_t kShortGap = 32;

// Copies up to `most` of the host's rows, each after its gap, and stops before
// a long gap or one near a sample of the guest.
void PourShortGaps(const uint8_t* gaps, uint32_t most, RowFeed& host,
                   RowFeed& guest, uint8_t* fused) {
  const uint8_t* const from_host = host.next();
  const uint8_t* const from_guest = guest.next();
  const uint32_t room = guest.unsampled();
  fused += host.row() + guest.row();
  uint32_t hosts = 0;
  uint32_t guests = 0;
  for (; hosts < most && guests + kShortGap <= room; ++hosts) {
    const uint32_t gap = gaps[hosts];
    if (gap > kShortGap) break;
    std::memcpy(fused + hosts + guests, from_guest + guests, kShortGap);
    guests += gap;
    fused[hosts + guests] = from_host[hosts];
  }
  host.SkipUnsampled(hosts);
  guest.SkipUnsampled(guests);
}

void InterleaveRows(const Gaps& gaps, RowFeed host, RowFeed guest,
                    uint8_t* fused) {
  auto carry = gaps.carries.begin();
  while (true) {
    uint32_t most = host.unsampled();
    if (carry != gaps.carries.end()) most = std::min(most, *carry - host.row());
    PourShortGaps(&gaps.low[host.row()], most, host, guest, fused);

    uint32_t gap = gaps.low[host.row()];
    for (; carry != gaps.carries.end() && *carry == host.row(); ++carry) {
      gap += 256;
    }
    guest.Pour(gap, fused, host.row() + guest.row());
    if (host.row() + 1 == gaps.low.size()) return;
    host.Pour(1, fused, host.row() + guest.row());
  }
}

template <typename T>
std::vector<T> Beside(std::vector<T> host, const std::vector<T>& guest,
                      Side side) {
  host.insert(side == Side::kBefore ? host.begin() : host.end(), guest.begin(),
              guest.end());
  return host;
}

}  // namespace

std::optional<Rows> FuseRows(const Rows& host, const Rows& guest,
                             std::span<const char> guest_text, Side side,
                             uint32_t longest_walk) {
  const std::optional<Gaps> gaps =
      WalkRanks(host, guest_text, guest.lengths,
                side == Side::kBefore ? 0 : host.lengths.size(), longest_walk);
  if (!gaps) return std::nullopt;

  Samples of_host = host.samples;
  Samples of_guest = guest.samples;
  Buffer<uint8_t> bytes(host.bytes.size() + guest.bytes.size());
  InterleaveRows(*gaps, {host.bytes, of_host}, {guest.bytes, of_guest},
                 bytes.data());
  return Rows{Beside(host.lengths, guest.lengths, side),
              std::move(bytes),
              {of_host.stride_shift, Beside(of_host.rows, of_guest.rows, side),
               Beside(of_host.newlines, of_guest.newlines, side)}};
}

uint64_t FuseMemory(uint64_t text_bytes) {
  // The rows, the text and the gaps. The table goes before the result comes.
  return 3 * text_bytes + RankTable::Memory(text_bytes);
}

}  // namespace tally
