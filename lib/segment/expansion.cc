#include "lib/segment/expansion.h"

#include <atomic>
#include <bit>

#include "format/limits.h"
#include "format/page_kernels.h"
#include "lib/base/parallel.h"

namespace tally {
namespace {

constexpr uint64_t kMostExpandedBits =
    uint64_t{format::kMaxSegmentBytes + format::kMaxSegmentPieces} *
        format::kMaxMeanDepth +
    uint64_t{format::kMaxSegmentPages} * format::kSymbols * 64;
static_assert(kMostExpandedBits >> 32 == 0, "a lane's place has 32 bits");

uint32_t WordsOfNode(const format::Page& page, uint32_t node) {
  return page.node_rows(node) / 64 + 1;
}

}  // namespace

absl::StatusOr<Expansion> Expansion::Of(const Pages& pages,
                                        const std::vector<bool>& wanted,
                                        int threads) {
  std::vector<Share> shares;
  Share next;
  for (; next.page < pages.count(); ++next.page) {
    if (!wanted[next.page]) continue;
    ASSIGN_OR_RETURN(const format::Page* page, pages.Get(next.page));
    shares.push_back(next);
    next.link += 2 * page->node_count();
    for (uint32_t node = 0; node < page->node_count(); ++node) {
      next.word += WordsOfNode(*page, node);
    }
  }
  Expansion expansion;
  expansion.pages_ = &pages;
  expansion.roots_.resize(pages.count());
  expansion.links_.resize(next.link);
  expansion.nodes_.resize(next.link / 2);
  expansion.parents_ = Buffer<std::array<uint8_t, 256>>(pages.count());
  expansion.words_ = Buffer<Word>(next.word);
  std::atomic<size_t> taken = 0;
  RETURN_IF_ERROR(ParallelFor(threads, threads, [&](size_t) {
    std::vector<uint64_t> bits;
    for (size_t i = taken++; i < shares.size(); i = taken++) {
      ASSIGN_OR_RETURN(const format::Page* page, pages.Get(shares[i].page));
      RETURN_IF_ERROR(expansion.ExpandBits(*page, shares[i], bits));
      RETURN_IF_ERROR(expansion.LinkNodes(*page, shares[i]));
    }
    return absl::OkStatus();
  }));
  return expansion;
}

absl::Status Expansion::ExpandBits(const format::Page& page, Share share,
                                   std::vector<uint64_t>& bits) {
  for (uint32_t node = 0; node < page.node_count(); ++node) {
    const uint32_t count = WordsOfNode(page, node);
    if (bits.size() < count) bits.resize(count);
    const std::span<uint64_t> plain(bits.data(), count);
    const absl::Status decoded = page.NodeBits(node, plain);
    if (!decoded.ok()) return pages_->Blame(share.page, decoded);
    format::WithActiveIsa([plain, words = &words_[share.word]]() {
      uint32_t ones = 0;
      for (size_t i = 0; i < plain.size(); ++i) {
        words[i] = {plain[i], ones};
        ones += std::popcount(plain[i]);
      }
    });
    nodes_[share.link / 2 + node] = {share.word, count};
    share.word += count;
  }
  return absl::OkStatus();
}

absl::Status Expansion::LinkNodes(const format::Page& page, Share share) {
  // Ranks among zeros, like rows, count from some `base` other than zero.
  const auto link_to = [&](format::Branch branch, uint32_t rows, uint32_t base,
                           uint32_t index) -> absl::StatusOr<Link> {
    if (branch.is_leaf()) {
      ASSIGN_OR_RETURN(const uint32_t row,
                       FirstRowOfLeaf(share.page, branch.symbol(), rows));
      return Link{row - base, branch.symbol()};
    }
    TreeNode& node = nodes_[share.link / 2 + branch.node()];
    node.link = index;
    node.offset = node.first_word * 64 - base;
    return Link{node.offset, share.link + 2 * branch.node()};
  };
  ASSIGN_OR_RETURN(
      roots_[share.page],
      link_to(page.root(), page.rows(),
              pages_->directory().first_rows[share.page], kNotExpanded));
  parents_[share.page].fill(0);
  for (uint32_t node = 0; node < page.node_count(); ++node) {
    const uint32_t ones = page.node_ones(node);
    const uint32_t rows[] = {page.node_rows(node) - ones, ones};
    const uint32_t bases[] = {nodes_[share.link / 2 + node].first_word * 64, 0};
    for (const bool bit : {false, true}) {
      const uint32_t index = share.link + 2 * node + bit;
      ASSIGN_OR_RETURN(links_[index], link_to(page.child(node, bit), rows[bit],
                                              bases[bit], index));
      if (links_[index].branch < format::kEndMarker) {
        parents_[share.page][links_[index].branch] = node;
      }
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<uint32_t> Expansion::FirstRowOfLeaf(uint32_t page,
                                                   format::Symbol symbol,
                                                   uint32_t rows) const {
  if (symbol == format::kEndMarker) return 0;
  ASSIGN_OR_RETURN(const uint32_t* targets, pages_->Targets(symbol));
  if (targets[page + 1] - targets[page] != rows) {
    return pages_->Miscounted(page);
  }
  return targets[page];
}

}  // namespace tally
