// A branch on a lane's bits could not be predicted, so these loops use masks.

#include "format/page_kernels.h"
#include "lib/index/segment/bwt/expansion.h"

namespace tally {

void Expansion::AdvanceForward(LaneBatch& batch) const {
  format::WithActiveIsa([&] {
    const RankBlock* const blocks = blocks_.data();
    const Link* const links = links_.data();
    Lane* ranking = batch.ranking.begin();
    Lane* arrived = batch.arrived.end();
    const auto follow = [&](uint32_t walk, Link link, uint32_t rank) {
      const Lane lane{walk, link.offset + rank, link.branch};
      const uint32_t inside = lane.branch >= kFirstNode;

      *ranking = lane;
      *arrived = lane;
      ranking += inside;
      arrived += 1 - inside;
    };
    for (const Lane lane : batch.ranking) {
      const RankBlock& block = blocks[lane.place / RankBlock::kBits];
      const uint32_t bit = block.bit(lane.place % RankBlock::kBits);
      const uint32_t ones = block.Rank(lane.place % RankBlock::kBits);
      const uint32_t zeros = lane.place - ones;
      follow(lane.walk, links[lane.branch + bit],
             zeros ^ ((zeros ^ ones) & -bit));
    }
    Lane* left_over = batch.starting.begin();
    for (const Lane lane : batch.starting) {
      const Link root = roots_[page_of_row_.Find(lane.place)];
      if (root.branch == kNotExpanded) {
        *left_over++ = lane;
      } else {
        follow(lane.walk, root, lane.place);
      }
    }
    batch.starting.EndAt(left_over);
    batch.ranking.EndAt(ranking);
    batch.arrived.EndAt(arrived);
    // A prefetch that misses the TLB holds up what follows it. In a loop of
    // their own, many such misses overlap.
    for (const Lane lane : batch.ranking) {
      __builtin_prefetch(blocks + lane.place / RankBlock::kBits);
      __builtin_prefetch(links + lane.branch);
    }
  });
}

SelectLane Expansion::StartSelect(uint32_t walk, uint8_t byte, uint32_t link,
                                  uint32_t rank) const {
  const TreeNode& node = nodes_[link / 2];
  return {walk,        link, rank, node.first_bit / RankBlock::kBits,
          node.blocks, byte};
}

uint32_t Expansion::RankAtBlock(uint32_t block, uint32_t link) const {
  const uint32_t ones = blocks_[block].ones_before();
  const uint32_t zeros = block * RankBlock::kBits - ones;
  return zeros ^ ((zeros ^ ones) & -(link % 2));
}

// One probe of a binary search for each lane.
void Expansion::AdvanceSelects(LaneBatch& batch) const {
  SelectLane* selecting = batch.selecting.begin();
  for (SelectLane lane : batch.selecting) {
    if (lane.blocks > 1) {
      const uint32_t half = lane.blocks / 2;
      const bool passed =
          RankAtBlock(lane.first_block + half, lane.link) <= lane.rank;
      lane.first_block += half & -uint32_t{passed};
      lane.blocks -= half;

      *selecting++ = lane;
      continue;
    }
    const uint32_t place =
        lane.first_block * RankBlock::kBits +
        blocks_[lane.first_block].Select(
            lane.link % 2,
            lane.rank - RankAtBlock(lane.first_block, lane.link));
    const TreeNode& node = nodes_[lane.link / 2];
    if (node.link == kNotExpanded) {
      batch.arrived.Add({lane.walk, place - node.offset, lane.byte});
    } else {
      *selecting++ =
          StartSelect(lane.walk, lane.byte, node.link, place - node.offset);
    }
  }
  batch.selecting.EndAt(selecting);
}

absl::Status Expansion::AdvanceBack(LaneBatch& batch) const {
  format::WithActiveIsa([&] { AdvanceSelects(batch); });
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
    batch.selecting.Add(StartSelect(lane.walk, origin.byte, link,
                                    lane.place - links_[link].offset));
  }
  batch.starting.EndAt(left_over);
  for (const SelectLane& lane : batch.selecting) {
    __builtin_prefetch(&blocks_[lane.first_block + lane.blocks / 2]);
  }
  return absl::OkStatus();
}

}  // namespace tally
