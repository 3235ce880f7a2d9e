// A branch on a lane's bits could not be predicted, so these loops use masks.

#include <bit>

#include "format/bits.h"
#include "format/page_kernels.h"
#include "lib/segment/expansion.h"

namespace tally {
namespace {

// The index of the set bit that has `rank` set bits below it.
uint32_t SelectInWord(uint64_t bits, uint32_t rank) {
  uint32_t index = 0;
  for (uint32_t width = 32; width > 0; width /= 2) {
    const uint32_t below = std::popcount(format::LowBits(bits >> index, width));
    const uint32_t passed = -uint32_t{below <= rank};
    index += width & passed;
    rank -= below & passed;
  }
  return index;
}

}  // namespace

void Expansion::TurnForward(Batch& batch) const {
  format::WithActiveIsa([&] {
    const Word* const words = words_.data();
    const Link* const links = links_.data();
    Lane* falling = batch.falling.begin();
    Lane* arrived = batch.arrived.end();
    const auto follow = [&](uint32_t walk, Link link, uint32_t rank) {
      const Lane lane{walk, link.offset + rank, link.branch};
      const uint32_t inside = lane.branch >= kFirstNode;
      __builtin_prefetch(words + (lane.place / 64 & -inside));
      *falling = lane;
      *arrived = lane;
      falling += inside;
      arrived += 1 - inside;
    };
    for (const Lane lane : batch.falling) {
      const Word word = words[lane.place / 64];
      const uint32_t bit = word.bits >> lane.place % 64 & 1;
      const uint32_t ones = word.ones_before + std::popcount(format::LowBits(
                                                   word.bits, lane.place % 64));
      const uint32_t zeros = lane.place - ones;
      follow(lane.walk, links[lane.branch + bit],
             zeros ^ ((zeros ^ ones) & -bit));
    }
    Lane* left_over = batch.starting.begin();
    for (const Lane lane : batch.starting) {
      const Link root = roots_[pages_->Holding(lane.place)];
      if (root.branch == kNotExpanded) {
        *left_over++ = lane;
      } else {
        follow(lane.walk, root, lane.place);
      }
    }
    batch.starting.EndAt(left_over);
    batch.falling.EndAt(falling);
    batch.arrived.EndAt(arrived);
  });
}

RisingLane Expansion::Rise(uint32_t walk, uint8_t byte, uint32_t link,
                           uint32_t rank) const {
  const TreeNode& node = nodes_[link / 2];
  __builtin_prefetch(&words_[node.first_word + node.words / 2]);
  return {walk, link, rank, node.first_word, node.words, byte};
}

uint32_t Expansion::RankAtWord(uint32_t word, uint32_t link) const {
  const uint32_t ones = words_[word].ones_before;
  const uint32_t zeros = word * 64 - ones;
  return zeros ^ ((zeros ^ ones) & -(link % 2));
}

// One probe of a binary search for each lane.
void Expansion::AdvanceRising(Batch& batch) const {
  RisingLane* rising = batch.rising.begin();
  for (RisingLane lane : batch.rising) {
    if (lane.words > 1) {
      const uint32_t half = lane.words / 2;
      const bool passed =
          RankAtWord(lane.first_word + half, lane.link) <= lane.rank;
      lane.first_word += half & -uint32_t{passed};
      lane.words -= half;
      __builtin_prefetch(&words_[lane.first_word + lane.words / 2]);
      *rising++ = lane;
      continue;
    }
    const uint64_t flip = uint64_t{lane.link % 2} - 1;
    const uint32_t place =
        lane.first_word * 64 +
        SelectInWord(words_[lane.first_word].bits ^ flip,
                     lane.rank - RankAtWord(lane.first_word, lane.link));
    const TreeNode& node = nodes_[lane.link / 2];
    if (node.link == kNotExpanded) {
      batch.arrived.Add({lane.walk, place - node.offset, lane.byte});
    } else {
      *rising++ = Rise(lane.walk, lane.byte, node.link, place - node.offset);
    }
  }
  batch.rising.EndAt(rising);
}

absl::Status Expansion::TurnBack(Batch& batch) const {
  format::WithActiveIsa([&] { AdvanceRising(batch); });
  Lane* left_over = batch.starting.begin();
  for (const Lane lane : batch.starting) {
    ASSIGN_OR_RETURN(const Pages::Origin origin, pages_->OriginOf(lane.place));
    const uint32_t root = roots_[origin.page].branch;
    if (root < kFirstNode) {
      *left_over++ = lane;
      continue;
    }
    uint32_t link = root + 2 * parents_[origin.page][origin.byte];
    link += links_[link].branch != origin.byte;
    if (links_[link].branch != origin.byte) {
      return pages_->Miscounted(origin.page);
    }
    batch.rising.Add(
        Rise(lane.walk, origin.byte, link, lane.place - links_[link].offset));
  }
  batch.starting.EndAt(left_over);
  return absl::OkStatus();
}

}  // namespace tally
