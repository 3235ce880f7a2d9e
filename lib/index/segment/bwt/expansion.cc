#include "lib/index/segment/bwt/expansion.h"

#include <atomic>

#include "format/limits.h"
#include "format/page_kernels.h"
#include "lib/support/base/parallel.h"

namespace tally {
namespace {

constexpr uint64_t kMostExpandedBits =
    uint64_t{format::kMaxSegmentBytes + format::kMaxSegmentPieces} *
        format::kMaxMeanDepth +
    uint64_t{format::kMaxSegmentPages} *
        (format::kSymbols * 64 + RankBlock::kBits);
static_assert(kMostExpandedBits >> 32 == 0, "a lane's place has 32 bits");

static_assert(format::kMaxPageRows * format::kMaxMeanDepth <=
              RankBlock::kMostOnes);

uint32_t WordsOfNode(const format::Page& page, uint32_t node) {
  return page.node_rows(node) / 64 + 1;
}

uint32_t BlocksOfPage(const format::Page& page) {
  uint32_t words = 0;
  for (uint32_t node = 0; node < page.node_count(); ++node) {
    words += WordsOfNode(page, node);
  }
  return (words + RankBlock::kWords - 1) / RankBlock::kWords;
}

}  // namespace

absl::StatusOr<Expansion> Expansion::Of(const Pages& pages,
                                        const std::vector<bool>& wanted,
                                        uint64_t memory, int threads) {
  RETURN_IF_ERROR(ParallelFor(pages.count(), threads, [&](size_t page) {
    return wanted[page] ? pages.Get(page).status() : absl::OkStatus();
  }));
  std::vector<PageStorage> storages;
  PageStorage next;
  for (; next.page < pages.count(); ++next.page) {
    if (!wanted[next.page]) continue;
    ASSIGN_OR_RETURN(const format::Page* page, pages.Get(next.page));
    if ((next.block + BlocksOfPage(*page)) * sizeof(RankBlock) > memory)
      continue;
    storages.push_back(next);
    next.link += 2 * page->node_count();
    next.block += BlocksOfPage(*page);
  }
  Expansion expansion;
  expansion.pages_ = &pages;
  expansion.page_of_row_ = RowRanges(pages.directory().first_rows);
  expansion.roots_.resize(pages.count());
  expansion.links_.resize(next.link);
  expansion.nodes_.resize(next.link / 2);
  expansion.parents_ = Buffer<std::array<uint8_t, 256>>(pages.count());
  expansion.blocks_ = Buffer<RankBlock>(next.block);
  std::atomic<size_t> taken = 0;
  RETURN_IF_ERROR(ParallelFor(threads, threads, [&](size_t) {
    std::vector<uint64_t> bits;
    for (size_t i = taken++; i < storages.size(); i = taken++) {
      ASSIGN_OR_RETURN(const format::Page* page, pages.Get(storages[i].page));
      RETURN_IF_ERROR(expansion.ExpandBits(*page, storages[i], bits));
      RETURN_IF_ERROR(expansion.LinkNodes(*page, storages[i]));
    }
    return absl::OkStatus();
  }));
  return expansion;
}

absl::Status Expansion::ExpandBits(const format::Page& page,
                                   PageStorage storage,
                                   std::vector<uint64_t>& bits) {
  const uint32_t blocks = BlocksOfPage(page);
  if (bits.size() < blocks * RankBlock::kWords)
    bits.resize(blocks * RankBlock::kWords);
  for (uint32_t node = 0, word = 0; node < page.node_count(); ++node) {
    const uint32_t words = WordsOfNode(page, node);
    const absl::Status decoded = page.NodeBits(node, {&bits[word], words});
    if (!decoded.ok()) return pages_->Blame(storage.page, decoded);
    nodes_[storage.link / 2 + node] = {
        .first_bit = storage.block * RankBlock::kBits + word * 64,
        .blocks = (word + words - 1) / RankBlock::kWords -
                  word / RankBlock::kWords + 1};
    word += words;
  }
  format::WithActiveIsa(
      [blocks, words = bits.data(), out = blocks_.data() + storage.block] {
        for (uint32_t i = 0, ones = 0; i < blocks; ++i) {
          out[i].Assign(std::span<const uint64_t, RankBlock::kWords>(
                            words + i * RankBlock::kWords, RankBlock::kWords),
                        ones);
        }
      });
  return absl::OkStatus();
}

absl::Status Expansion::LinkNodes(const format::Page& page,
                                  PageStorage storage) {
  // `base` is what a lane's rank comes to at the first bit that takes the link.
  const auto link_to = [&](format::Branch branch, uint32_t rows, uint32_t base,
                           uint32_t index) -> absl::StatusOr<Link> {
    if (branch.is_leaf()) {
      ASSIGN_OR_RETURN(const uint32_t row,
                       FirstRowOfLeaf(storage.page, branch.symbol(), rows));
      return Link{row - base, branch.symbol()};
    }
    TreeNode& node = nodes_[storage.link / 2 + branch.node()];
    node.link = index;
    node.offset = node.first_bit - base;
    return Link{node.offset, storage.link + 2 * branch.node()};
  };
  ASSIGN_OR_RETURN(
      roots_[storage.page],
      link_to(page.root(), page.rows(),
              pages_->directory().first_rows[storage.page], kNotExpanded));
  parents_[storage.page].fill(0);
  uint32_t ones_before = 0;
  for (uint32_t node = 0; node < page.node_count(); ++node) {
    const uint32_t ones = page.node_ones(node);
    const uint32_t rows[] = {page.node_rows(node) - ones, ones};
    const uint32_t bases[] = {
        nodes_[storage.link / 2 + node].first_bit - ones_before, ones_before};
    ones_before += ones;
    for (const bool bit : {false, true}) {
      const uint32_t index = storage.link + 2 * node + bit;
      ASSIGN_OR_RETURN(links_[index], link_to(page.child(node, bit), rows[bit],
                                              bases[bit], index));
      if (links_[index].branch < format::kEndMarker) {
        parents_[storage.page][links_[index].branch] = node;
      }
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<uint32_t> Expansion::FirstRowOfLeaf(uint32_t page,
                                                   format::Symbol symbol,
                                                   uint32_t rows) const {
  if (symbol == format::kEndMarker) return 0;
  ASSIGN_OR_RETURN(const uint32_t* bases, pages_->LfBases(symbol));
  if (bases[page + 1] - bases[page] != rows) {
    return pages_->Miscounted(page);
  }
  return bases[page];
}

}  // namespace tally
