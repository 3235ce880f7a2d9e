#include "lib/segment/expansion.h"

#include <array>
#include <atomic>
#include <bit>

#include "format/bits.h"
#include "format/cpu.h"
#include "format/limits.h"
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

// Each is compiled twice, as a population count is slow without its
// instruction.
struct Expansion::Kernels {
  [[gnu::always_inline]] static void Count(std::span<const uint64_t> bits,
                                           Word* words) {
    uint32_t ones = 0;
    for (const uint64_t word : bits) {
      *words++ = {word, ones};
      ones += std::popcount(word);
    }
  }

  // No branch here depends on a lane's bits, as none could be predicted.
  [[gnu::always_inline]] static void Turn(const Expansion& self, Batch& batch) {
    const Word* const words = self.words_.data();
    const Link* const links = self.links_.data();
    Lane* moving = batch.moving.begin();
    Lane* arrived = batch.arrived.end();
    const auto follow = [&](uint32_t walk, Link link, uint32_t rank) {
      const Lane lane{walk, link.offset + rank, link.branch};
      const uint32_t inside = lane.branch >= kFirstNode;
      __builtin_prefetch(words + (lane.place / 64 & -inside));
      *moving = *arrived = lane;
      moving += inside;
      arrived += 1 - inside;
    };
    for (const Lane lane : batch.moving) {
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
      const Link root = self.roots_[self.pages_->Holding(lane.place)];
      if (root.branch == kNotExpanded) {
        *left_over++ = lane;
      } else {
        follow(lane.walk, root, lane.place);
      }
    }
    batch.starting.EndAt(left_over);
    batch.moving.EndAt(moving);
    batch.arrived.EndAt(arrived);
  }

#if TALLY_X86
  TALLY_TARGET_AVX2 static void CountAvx2(std::span<const uint64_t> bits,
                                          Word* words) {
    Count(bits, words);
  }
  TALLY_TARGET_AVX2 static void TurnAvx2(const Expansion& self, Batch& batch) {
    Turn(self, batch);
  }
#endif

  static void CountFastest(std::span<const uint64_t> bits, Word* words) {
#if TALLY_X86
    if (ActiveIsa() >= Isa::kAvx2) return CountAvx2(bits, words);
#endif
    Count(bits, words);
  }
};

void Expansion::Turn(Batch& batch) const {
#if TALLY_X86
  if (ActiveIsa() >= Isa::kAvx2) return Kernels::TurnAvx2(*this, batch);
#endif
  Kernels::Turn(*this, batch);
}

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
  expansion.words_ = Buffer<Word>(next.word);
  std::atomic<size_t> taken = 0;
  RETURN_IF_ERROR(ParallelFor(threads, threads, [&](size_t) {
    std::vector<uint64_t> bits;
    for (size_t i = taken++; i < shares.size(); i = taken++) {
      RETURN_IF_ERROR(expansion.Expand(shares[i], bits));
    }
    return absl::OkStatus();
  }));
  return expansion;
}

absl::Status Expansion::Expand(Share share, std::vector<uint64_t>& bits) {
  ASSIGN_OR_RETURN(const format::Page* page, pages_->Get(share.page));
  std::array<uint32_t, format::kSymbols> first_words;
  first_words[0] = share.word;
  for (uint32_t node = 0; node < page->node_count(); ++node) {
    const uint32_t words = WordsOfNode(*page, node);
    if (bits.size() < words) bits.resize(words);
    const absl::Status decoded = page->NodeBits(node, {bits.data(), words});
    if (!decoded.ok()) return pages_->Blame(share.page, decoded);
    Kernels::CountFastest({bits.data(), words}, &words_[first_words[node]]);
    first_words[node + 1] = first_words[node] + words;
  }
  const auto link_to = [&](format::Branch branch,
                           uint32_t rows) -> absl::StatusOr<Link> {
    if (branch.is_leaf()) return LinkToLeaf(share.page, branch.symbol(), rows);
    return Link{first_words[branch.node()] * 64,
                share.link + 2 * branch.node()};
  };
  // A lane's rank among zeros, like its row, does not count from zero.
  ASSIGN_OR_RETURN(roots_[share.page], link_to(page->root(), page->rows()));
  roots_[share.page].offset -= pages_->directory().first_rows[share.page];
  for (uint32_t node = 0; node < page->node_count(); ++node) {
    const uint32_t ones = page->node_ones(node);
    const uint32_t zeros = page->node_rows(node) - ones;
    Link* const links = &links_[share.link + 2 * node];
    ASSIGN_OR_RETURN(links[0], link_to(page->child(node, false), zeros));
    ASSIGN_OR_RETURN(links[1], link_to(page->child(node, true), ones));
    links[0].offset -= first_words[node] * 64;
  }
  return absl::OkStatus();
}

absl::StatusOr<Expansion::Link> Expansion::LinkToLeaf(uint32_t page,
                                                      format::Symbol symbol,
                                                      uint32_t rows) const {
  if (symbol == format::kEndMarker) return Link{0, symbol};
  ASSIGN_OR_RETURN(const uint32_t* targets, pages_->Targets(symbol));
  if (targets[page + 1] - targets[page] != rows) {
    return pages_->Miscounted(page);
  }
  return Link{targets[page], symbol};
}

}  // namespace tally
