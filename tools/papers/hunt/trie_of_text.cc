// Counting a text (Hunt §7.1). He sorts positions into buckets level by level,
// which takes quadratic time on long repeats. Here they are sorted once, by the
// bytes before them, and a pattern's ends are a range of that order.

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "tools/papers/core/counts.h"
#include "tools/papers/hunt/counting_trie.h"

namespace tally::lab {
namespace {

// The positions of a cycle in the order of the bytes before each, nearest
// first. By prefix doubling (Manber and Myers, "Suffix arrays").
std::vector<uint32_t> SortByHistory(std::string_view text) {
  const auto size = static_cast<uint32_t>(text.size());
  std::vector<uint32_t> order(size);
  std::vector<uint32_t> rank(size);
  std::vector<uint32_t> other(size);
  std::vector<uint32_t> starts;
  for (uint32_t i = 0; i < size; ++i) {
    order[i] = i;
    rank[i] = static_cast<uint8_t>(text[(i == 0 ? size : i) - 1]);
  }
  uint32_t classes = 0;
  for (uint32_t known = 0; classes < size; known = std::max(1U, 2 * known)) {
    const uint32_t shift = known % size;
    const auto add = [size](uint32_t a, uint32_t b) {
      return a + b < size ? a + b : a + b - size;
    };
    // Positions `known` further on are already in the order of their farther
    // history, so one stable pass over the nearer sorts by both.
    starts.assign(std::max(classes, 256U) + 1, 0);
    for (const uint32_t group : rank) ++starts[group + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (const uint32_t earlier : order) {
      const uint32_t position = add(earlier, shift);
      other[starts[rank[position]]++] = position;
    }
    std::swap(order, other);

    const uint32_t before = std::exchange(classes, 0);
    std::pair<uint32_t, uint32_t> last = {UINT32_MAX, 0};
    for (const uint32_t position : order) {
      const std::pair key = {rank[position], rank[add(position, size - shift)]};
      classes += key != std::exchange(last, key);
      other[position] = classes - 1;
    }
    std::swap(rank, other);
    if (classes == before) break;  // The text is periodic.
  }
  return order;
}

class TextCounts final : public CountSource {
 public:
  explicit TextCounts(std::string_view text) : previous_(text.size()) {
    const Histogram counts = HistogramOf(text);
    std::partial_sum(counts.begin(), counts.end(), first_row_.begin() + 1);
    std::array<uint32_t, 257> next_row = first_row_;
    uint32_t row = 0;
    for (const uint32_t position : SortByHistory(text)) {
      if (position == 0) start_row_ = row;
      previous_[next_row[static_cast<uint8_t>(text[position])]++] = row++;
    }
  }

  bool CountFollowers(const CountingTrie& trie, CountingTrie::NodeId node,
                      std::span<uint32_t> counts) override {
    const uint32_t begin = begins_[node];
    const uint32_t end = begin + trie.nodes()[node].count;
    if (begin <= start_row_ && start_row_ < end) start_ = node;
    const auto rows = previous_.begin();
    const std::span<const CountingTrie::Edge> edges = trie.CandidatesOf(node);
    uint32_t missing = end - begin;
    for (size_t i = 0; missing > 0; ++i) {
      // The child's rows are those of the suffix's child that come from here.
      const auto [target, byte] = edges[i];
      const uint32_t from = std::max(begins_[target], first_row_[byte]);
      const uint32_t to = std::min(begins_[target] + trie.nodes()[target].count,
                                   first_row_[byte + 1]);
      const auto first = std::lower_bound(rows + from, rows + to, begin);
      const auto limit = first + std::min<size_t>(missing, rows + to - first);
      child_begins_[i] = first - rows;
      counts[i] = std::lower_bound(first, limit, end) - first;
      missing -= counts[i];
    }
    return true;
  }

  void Branched(size_t candidate) override {
    begins_.push_back(child_begins_[candidate]);
  }

  std::vector<CountingTrie::Text> Texts(const CountingTrie& trie) override {
    return {{trie.total(), start_}};
  }

 private:
  // A row is a position's place in the sorted order.
  std::array<uint32_t, 257> first_row_{};  // Of those after each byte.
  std::vector<uint32_t> previous_;         // The row one byte earlier.
  uint32_t start_row_ = 0;

  std::vector<uint32_t> begins_ = {0};  // Each node's first row.
  std::array<uint32_t, 256> child_begins_{};
  CountingTrie::NodeId start_ = 0;  // The deepest node that has the start row.
};

}  // namespace

CountingTrie CountingTrie::Of(std::string_view text) {
  TextCounts source(text);
  return *Grow(text.size(), source);  // True counts cannot fail.
}

}  // namespace tally::lab
