#include "format/page_tree.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace tally::format {
namespace {

// Logarithms and costs have eight bits after the point.
constexpr int64_t kOneBit = 256;
constexpr int64_t kChangeOverhead = 4 * kOneBit;
// More gives shallower trees and larger pages.
constexpr int64_t kRowPrice = kOneBit / 8;

constexpr int kRotationsPerNode = 4;

// A parabola joins the powers of two.
int64_t FixedLog2(uint64_t value) {
  const int zeros = std::countl_zero(value);
  const int64_t fraction = value << zeros >> 55 & 255;
  return (63 - zeros) * kOneBit + fraction + fraction * (256 - fraction) / 745;
}

}  // namespace

void PageTree::Choose(std::span<const uint8_t> heads,
                      const SymbolCounts& counts) {
  MakeLeaves(heads, counts);
  const size_t leaves = clusters_.size();
  JoinClosest();
  Improve(clusters_.size() - 1);
  if (NodeBits() <= uint64_t{kMaxMeanDepth - 1} * root().rows) return;
  // With no meetings the closest are the two smallest, as in Huffman's method.
  clusters_.resize(leaves);
  std::fill(meetings_.begin(), meetings_.end(), 0);
  JoinClosest();
}

void PageTree::MakeLeaves(std::span<const uint8_t> heads,
                          const SymbolCounts& counts) {
  clusters_.clear();
  std::array<uint8_t, 256> leaf_of{};
  for (uint32_t byte = 0; byte < 256; ++byte) {
    if (counts[byte] == 0) continue;
    leaf_of[byte] = clusters_.size();
    clusters_.push_back({true, static_cast<uint8_t>(byte), {}, counts[byte]});
  }
  const uint32_t leaves = clusters_.size();
  const uint32_t stride = stride_ = 2 * leaves - 1;
  meetings_.assign(stride * stride, 0);
  uint32_t* const meetings = meetings_.data();
  uint32_t before = leaf_of[heads[0]];
  for (const uint8_t byte : heads.subspan(1)) {
    ++meetings[before * stride + leaf_of[byte]];
    before = leaf_of[byte];
  }
  for (uint32_t a = 0; a < leaves; ++a) {
    for (uint32_t b = 0; b < a; ++b) {
      const uint32_t both = MeetingsOf(b)[a] = MeetingsOf(a)[b] +=
          Meetings(b, a);
      clusters_[a].meetings += both;
      clusters_[b].meetings += both;
    }
  }
}

// Two clusters are close if they meet often for their sizes. Follows a chain of
// nearest neighbours until two choose each other (Murtagh, "A survey of recent
// advances in hierarchical clustering algorithms").
void PageTree::JoinClosest() {
  std::vector<uint16_t> open(clusters_.size());
  std::iota(open.begin(), open.end(), 0);
  // One rounding of exact operands, so every machine agrees.
  const auto closeness = [this](uint16_t a, uint16_t b) {
    return static_cast<double>(Meetings(a, b) * 4 + 1) /
           static_cast<double>(int64_t{clusters_[a].rows} * clusters_[b].rows);
  };
  std::vector<uint16_t> chain;
  while (open.size() + chain.size() > 1) {
    uint32_t nearest = open.size();
    double best =
        chain.size() < 2 ? 0 : closeness(chain.back(), chain.end()[-2]);
    for (uint32_t i = 0; i < open.size(); ++i) {
      const double value = chain.empty() ? 1 : closeness(chain.back(), open[i]);
      nearest = value > best ? i : nearest;
      best = std::max(best, value);
    }
    if (nearest < open.size()) {
      chain.push_back(open[nearest]);
      open[nearest] = open.back();
      open.pop_back();
    } else {
      open.push_back(clusters_.size());
      clusters_.emplace_back();
      Join(open.back(), chain.end()[-2], chain.back());
      chain.resize(chain.size() - 2);
    }
  }
}

void PageTree::Join(uint16_t parent, uint16_t a, uint16_t b) {
  if (clusters_[a].rows < clusters_[b].rows) std::swap(a, b);
  clusters_[parent] = {false,
                       0,
                       {a, b},
                       clusters_[a].rows + clusters_[b].rows,
                       clusters_[a].meetings + clusters_[b].meetings};
  uint32_t* const sum = MeetingsOf(parent);
  const uint32_t count = clusters_.size();
  std::transform(MeetingsOf(a), MeetingsOf(a) + count, MeetingsOf(b), sum,
                 std::plus());
  sum[parent] = sum[a] + sum[b];
  uint32_t* column = MeetingsOf(0) + parent;
  for (uint32_t i = 0, stride = stride_; i < count; ++i)
    column[i * stride] = sum[i];
}

void PageTree::Improve(uint16_t cluster) {
  if (clusters_[cluster].is_leaf) return;
  for (int tries = 0; tries < kRotationsPerNode && Rotate(cluster); ++tries) {
  }
  for (const uint16_t below : clusters_[cluster].children) Improve(below);
}

// Swaps a child with one of its sibling's children, if that looks cheaper.
bool PageTree::Rotate(uint16_t cluster) {
  struct Rotation {
    int64_t gain = 0;
    uint16_t parent, raised, kept, lowered;
  } best{};
  for (const bool side : {false, true}) {
    const uint16_t parent = clusters_[cluster].children[side];
    const uint16_t uncle = clusters_[cluster].children[!side];
    if (clusters_[parent].is_leaf) continue;
    const auto [a, b] = clusters_[parent].children;
    const int64_t now = GuessCost(uncle, a, b);
    for (const auto& [raised, kept] : {std::pair(a, b), std::pair(b, a)}) {
      const int64_t gain = now - GuessCost(raised, kept, uncle);
      if (gain > best.gain) best = {gain, parent, raised, kept, uncle};
    }
  }
  if (best.gain == 0) return false;
  Join(best.parent, best.kept, best.lowered);
  Join(cluster, best.parent, best.raised);
  return true;
}

// Of the two nodes that part `alone` from the others, and `a` from `b`.
int64_t PageTree::GuessCost(uint16_t alone, uint16_t a, uint16_t b) const {
  const auto side = [this](uint16_t i) {
    return Side{clusters_[i].rows, clusters_[i].meetings - Meetings(i, i)};
  };
  const Side both = {side(a).rows + side(b).rows,
                     side(a).exits + side(b).exits - 2 * Meetings(a, b)};
  return GuessCost(side(a), side(b), Meetings(a, b)) +
         GuessCost(side(alone), both, Meetings(alone, a) + Meetings(alone, b));
}

// A node's bit changes where its sides meet, and sometimes where one is left
// for other bytes and the other is entered. A change costs about the logarithms
// of the mean runs. Each row costs a little too, since depth slows queries.
int64_t PageTree::GuessCost(Side a, Side b, uint32_t meetings) {
  const int64_t a_exits = a.exits - meetings;
  const int64_t b_exits = b.exits - meetings;
  const int64_t changes =
      meetings + 1 + a_exits * b_exits / (a_exits + b_exits + 1);
  const int64_t change_cost = FixedLog2(uint64_t{a.rows} * b.rows) -
                              2 * FixedLog2(changes) + kChangeOverhead;
  return changes * change_cost + int64_t{a.rows + b.rows} * kRowPrice;
}

uint64_t PageTree::NodeBits() const {
  uint64_t bits = 0;
  for (const Cluster& cluster : clusters_)
    bits += cluster.is_leaf ? 0 : cluster.rows;
  return bits;
}

}  // namespace tally::format
