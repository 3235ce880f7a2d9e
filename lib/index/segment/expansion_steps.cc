// A branch on a lane's bits could not be predicted, so these loops use masks.

#include "format/page_kernels.h"
#include "lib/index/segment/expansion.h"

namespace tally {

void Expansion::TurnForward(LaneBatch& batch) const {
  format::WithActiveIsa([&] {
    const BitLine* const lines = lines_.data();
    const Link* const links = links_.data();
    Lane* falling = batch.falling.begin();
    Lane* arrived = batch.arrived.end();
    const auto follow = [&](uint32_t walk, Link link, uint32_t rank) {
      const Lane lane{walk, link.offset + rank, link.branch};
      const uint32_t inside = lane.branch >= kFirstNode;

      *falling = lane;
      *arrived = lane;
      falling += inside;
      arrived += 1 - inside;
    };
    for (const Lane lane : batch.falling) {
      const BitLine& line = lines[lane.place / BitLine::kBits];
      const uint32_t bit = line.bit(lane.place % BitLine::kBits);
      const uint32_t ones = line.Rank(lane.place % BitLine::kBits);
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
    batch.falling.EndAt(falling);
    batch.arrived.EndAt(arrived);
    // A prefetch that misses the TLB holds up what follows it. In a loop of
    // their own, many such misses overlap.
    for (const Lane lane : batch.falling) {
      __builtin_prefetch(lines + lane.place / BitLine::kBits);
      __builtin_prefetch(links + lane.branch);
    }
  });
}

RisingLane Expansion::Rise(uint32_t walk, uint8_t byte, uint32_t link,
                           uint32_t rank) const {
  const TreeNode& node = nodes_[link / 2];
  return {walk, link, rank, node.first_bit / BitLine::kBits, node.lines, byte};
}

uint32_t Expansion::RankAtLine(uint32_t line, uint32_t link) const {
  const uint32_t ones = lines_[line].ones_before();
  const uint32_t zeros = line * BitLine::kBits - ones;
  return zeros ^ ((zeros ^ ones) & -(link % 2));
}

// One probe of a binary search for each lane.
void Expansion::AdvanceRising(LaneBatch& batch) const {
  RisingLane* rising = batch.rising.begin();
  for (RisingLane lane : batch.rising) {
    if (lane.lines > 1) {
      const uint32_t half = lane.lines / 2;
      const bool passed =
          RankAtLine(lane.first_line + half, lane.link) <= lane.rank;
      lane.first_line += half & -uint32_t{passed};
      lane.lines -= half;

      *rising++ = lane;
      continue;
    }
    const uint32_t place =
        lane.first_line * BitLine::kBits +
        lines_[lane.first_line].Select(
            lane.link % 2, lane.rank - RankAtLine(lane.first_line, lane.link));
    const TreeNode& node = nodes_[lane.link / 2];
    if (node.link == kNotExpanded) {
      batch.arrived.Add({lane.walk, place - node.offset, lane.byte});
    } else {
      *rising++ = Rise(lane.walk, lane.byte, node.link, place - node.offset);
    }
  }
  batch.rising.EndAt(rising);
}

absl::Status Expansion::TurnBack(LaneBatch& batch) const {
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
  for (const RisingLane& lane : batch.rising) {
    __builtin_prefetch(&lines_[lane.first_line + lane.lines / 2]);
  }
  return absl::OkStatus();
}

}  // namespace tally
