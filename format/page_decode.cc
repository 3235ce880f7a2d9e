// Turns a page's blocks back into plain bits, and those into bytes.

#include <algorithm>
#include <bit>
#include <cstring>

#include "format/page.h"
#include "format/page_entries.h"
#include "format/page_kernels.h"

namespace tally::format {
namespace {

constexpr std::string_view kBadBlock = "block disagrees with its totals";

// Sets a node's bits at the rows where a run starts or ends. Setting one bit of
// memory must wait for the last, and storing a byte need not. So the marks for
// a stretch of rows are bytes, packed once the rows have moved past it.
class ChangeMarks {
 public:
  explicit ChangeMarks(std::span<uint64_t> words) : rest_(words) {
    std::memset(marks_.data(), 0, WordsInStretch() * 64);
  }

  // Blocks must come in order. `before` and `after` are the node's totals.
  // False if the pairs do not fit them.
  [[gnu::always_inline]] bool AddBlock(PairReader in, Pair before, Pair after) {
    // The leading zero is row -1.
    uint32_t row = before.zeros + before.ones - 1;
    const uint32_t end = after.zeros + after.ones - 1;
    uint32_t ones = before.ones;
    uint32_t limit = std::min(end, first_row_ + kStretchRows);
    while (in.more()) {
      const Pair pair = in.Next();
      const uint32_t middle = row + pair.zeros;
      row = middle + pair.ones;
      ones += pair.ones;
      if (row < limit) [[likely]] {
        marks_[middle % kStretchRows] = marks_[row % kStretchRows] = kMark;
        continue;
      }
      if (row >= end) return false;
      Flip(middle);
      Flip(row);
      limit = std::min(end, first_row_ + kStretchRows);
    }
    if (in.overran() || ones > after.ones || after.ones - ones >= end - row) {
      return false;
    }
    Flip(end - (after.ones - ones));
    Flip(end);
    return true;
  }

  void Finish() {
    while (!rest_.empty()) PackStretch();
  }

 private:
  static constexpr uint32_t kStretchRows = 8192;

  size_t WordsInStretch() const {
    return std::min<size_t>(rest_.size(), kStretchRows / 64);
  }

  [[gnu::noinline]] void PackStretch() {
    ActivePageKernels().take_marks(marks_.data(), WordsInStretch(),
                                   rest_.data());
    rest_ = rest_.subspan(WordsInStretch());
    first_row_ += kStretchRows;
  }

  [[gnu::always_inline]] void Flip(uint32_t row) {
    while (row >= first_row_ + kStretchRows) PackStretch();
    marks_[row % kStretchRows] ^= kMark;
  }

  alignas(64) std::array<uint8_t, kStretchRows> marks_;
  std::span<uint64_t> rest_;  // From the stretch's first word on.
  uint32_t first_row_ = 0;
};

// Interleaves the bytes of a node's children by copying each run. It costs by
// the pair, where plain bits cost by the row.
class RunMerger {
 public:
  // The inputs have kKernelSlack. Exactly `rows` bytes are written.
  RunMerger(const uint8_t* zeros, const uint8_t* ones, uint8_t* out,
            uint32_t rows)
      : zeros_(zeros), ones_(ones), out_(out), rows_(rows) {}

  // As ChangeMarks::AddBlock.
  [[gnu::always_inline]] bool AddBlock(PairReader in, Pair before,
                                       Pair after) const {
    // Unlike the totals, these do not count the leading zero.
    size_t lead = before.zeros == 0;
    size_t zeros = before.zeros + lead - 1;
    size_t ones = before.ones;
    const size_t zeros_end = after.zeros - 1;
    const size_t ones_end = after.ones;
    const RunMerger own = *this;  // A copy can stay in registers.
    for (; in.more(); lead = 0) {
      const Pair pair = in.Next();
      const size_t middle = zeros + pair.zeros - lead;
      if (middle >= zeros_end || ones + pair.ones > ones_end) return false;
      own.CopyPair(zeros, ones, middle, ones + pair.ones);
      zeros = middle;
      ones += pair.ones;
    }
    own.CopyPair(zeros, ones, zeros_end, ones_end);
    return !in.overran();
  }

 private:
  static constexpr size_t kChunk = 32;

  // Most runs take one, and the next run overwrites what is spare.
  [[gnu::always_inline]] static void CopyChunks(const uint8_t* from,
                                                size_t count, uint8_t* to) {
    std::memcpy(to, from, kChunk);
    if (count <= kChunk) [[likely]]
      return;
    for (size_t done = kChunk; done < count; done += kChunk) {
      std::memcpy(to + done, from + done, kChunk);
    }
  }

  [[gnu::always_inline]] void CopyPair(size_t zeros, size_t ones,
                                       size_t zeros_end,
                                       size_t ones_end) const {
    Copy(zeros_ + zeros, zeros_end - zeros, zeros + ones);
    Copy(ones_ + ones, ones_end - ones, zeros_end + ones);
  }

  [[gnu::always_inline]] void Copy(const uint8_t* from, size_t count,
                                   size_t row) const {
    if (row + count + kChunk <= rows_)
      return CopyChunks(from, count, out_ + row);
    std::memcpy(out_ + row, from, count);
  }

  const uint8_t* zeros_;
  const uint8_t* ones_;
  uint8_t* out_;
  size_t rows_;
};

// Gives `taker` each block in turn. False if one is malformed.
template <typename Blocks, typename Taker>
[[gnu::always_inline]] inline bool GiveBlocks(Blocks blocks, Taker& taker) {
  do {
    if (!blocks.fits() ||
        !taker.AddBlock(blocks.Open(), blocks.before(), blocks.after())) {
      return false;
    }
  } while (blocks.Next());
  return true;
}

// Replaces each of the ascending `ranks` by the row that holds `bit` and has so
// many such rows before it.
void SelectInWords(const uint64_t* words, bool bit, std::span<uint32_t> ranks) {
  const uint64_t flip = bit ? 0 : ~uint64_t{0};
  uint32_t index = 0;
  uint32_t passed = 0;
  uint64_t word = words[0] ^ flip;
  for (uint32_t& rank : ranks) {
    while (passed + std::popcount(word) <= rank) {
      passed += std::popcount(word);
      word = words[++index] ^ flip;
    }
    for (; passed < rank; ++passed) word &= word - 1;
    rank = index * 64 + std::countr_zero(word);
  }
}

}  // namespace

absl::Status Page::NodeBits(uint32_t node, std::span<uint64_t> words) const {
  const bool ok = WithActiveIsa([&] {
    ChangeMarks marks(words);
    if (!GiveBlocks(Blocks(*this, nodes_[node]), marks)) return false;
    marks.Finish();
    return true;
  });
  if (!ok) return Malformed(kBadBlock);
  ActivePageKernels().fill_runs(words.data(), words.size());
  return absl::OkStatus();
}

// Decodes children, then merges them by their parent's bits. Levels alternate
// between two buffers, in which a branch's bytes lie where its leaves' would if
// the page were sorted by leaf.
class Page::Decoder {
 public:
  Decoder(const Page& page, std::vector<uint32_t>& end_rows,
          std::vector<uint64_t>& scratch)
      : page_(page), end_rows_(end_rows) {
    const size_t buffer_words = (page.rows_ + kKernelSlack) / 8 + 1;
    const size_t words = 2 * buffer_words + page.rows_ / 64 + 1;
    if (scratch.size() < words) scratch.resize(words);
    buffers_ = {reinterpret_cast<uint8_t*>(&scratch[0]),
                reinterpret_cast<uint8_t*>(&scratch[buffer_words])};
    bits_ = &scratch[2 * buffer_words];
  }

  // Appends the end marker's rows within `branch` too.
  absl::Status Write(Branch branch, uint32_t rows, uint32_t depth,
                     uint32_t offset, uint8_t* out) {
    if (branch.is_leaf()) {
      WriteLeaf(branch.symbol(), rows, out);
      return absl::OkStatus();
    }
    const Node& node = page_.nodes_[branch.node()];
    const uint32_t zeros = rows - node.ones;
    uint8_t* const below = buffers_[depth % 2] + offset;
    const size_t earlier_ends = end_rows_.size();
    RETURN_IF_ERROR(Write(node.children[0], zeros, depth + 1, offset, below));
    RETURN_IF_ERROR(Write(node.children[1], node.ones, depth + 1,
                          offset + zeros, below + zeros));
    // Only plain bits can place the end marker.
    if (end_rows_.size() == earlier_ends &&
        rows >= kRowsPerBitForRuns * page_.node_coded_bits(branch.node())) {
      const bool ok = WithActiveIsa([&] {
        const RunMerger merger(below, below + zeros, out, rows);
        return GiveBlocks(Blocks(page_, node), merger);
      });
      return ok ? absl::OkStatus() : Malformed(kBadBlock);
    }
    RETURN_IF_ERROR(page_.NodeBits(branch.node(), {bits_, rows / 64 + 1}));
    kernels_.merge(bits_, rows, below, below + zeros, out);
    WithActiveIsa([&] {
      SelectInWords(bits_, page_.BitOf(kEndMarker, node),
                    std::span(end_rows_).subspan(earlier_ends));
    });
    return absl::OkStatus();
  }

  const SymbolCounts& counts() const { return counts_; }

 private:
  // With fewer rows to each coded bit, runs are too short to be worth copying.
  static constexpr uint64_t kRowsPerBitForRuns = 2;

  void WriteLeaf(Symbol symbol, uint32_t rows, uint8_t* out) {
    counts_[symbol] = rows;
    std::memset(out, symbol == kEndMarker ? 0 : symbol, rows);
    if (symbol != kEndMarker) return;
    for (uint32_t row = 0; row < rows; ++row) end_rows_.push_back(row);
  }

  const Page& page_;
  const PageKernels& kernels_ = ActivePageKernels();
  std::vector<uint32_t>& end_rows_;
  std::array<uint8_t*, 2> buffers_;
  uint64_t* bits_;
  SymbolCounts counts_{};
};

absl::StatusOr<SymbolCounts> Page::Decode(
    std::span<uint8_t> bytes, uint32_t first_row,
    std::vector<uint32_t>& end_rows, std::vector<uint64_t>& scratch) const {
  const size_t earlier_ends = end_rows.size();
  Decoder decoder(*this, end_rows, scratch);
  RETURN_IF_ERROR(decoder.Write(root_, rows_, 0, 0, bytes.data()));
  for (uint32_t& row : std::span(end_rows).subspan(earlier_ends)) {
    row += first_row;
  }
  return decoder.counts();
}

}  // namespace tally::format
