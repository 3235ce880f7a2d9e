#include "tools/papers/hunt/trie_coder.h"

#include <algorithm>
#include <array>
#include <utility>

namespace tally::lab {
namespace {

constexpr uint32_t kMaxTrieTexts = 65536;

// The count of every short pattern is shown for a text up to this size.
constexpr size_t kMaxShownText = 64;
constexpr size_t kShownPatternBytes = 3;

// The partial sums of one node after another, for the writer and the reader.
class BoundedSums {
 public:
  explicit BoundedSums(TrieBounds bounds) : bounds_(bounds) {}

  // Halves the alphabet until each candidate's count is known. For each lower
  // half, sum(begin, end, least, most) gives the sum of those candidates. False
  // if the node's count exceeds all its bounds together.
  template <typename Sum>
  bool Code(const CountingTrie& trie, CountingTrie::NodeId node,
            std::span<uint32_t> counts, Sum sum) {
    candidates_ = trie.CandidatesOf(node);
    const size_t first = trie.nodes()[trie.nodes()[node].suffix].first_edge;
    const bool tight = bounds_ == TrieBounds::kTight && node != 0;
    if (tight && spent_.size() < first + counts.size()) {
      spent_.resize(first + counts.size());
    }
    for (size_t i = 0; i < counts.size(); ++i) {
      room_[i + 1] = room_[i] + trie.nodes()[candidates_[i].target].count -
                     (tight ? spent_[first + i] : 0);
    }
    const uint32_t total = trie.nodes()[node].count;
    if (total > room_[counts.size()]) return false;
    Halve(0, counts.size(), total, counts, sum);
    for (size_t i = 0; tight && i < counts.size(); ++i) {
      spent_[first + i] += counts[i];
    }
    return true;
  }

 private:
  template <typename Sum>
  void Halve(size_t begin, size_t end, uint64_t total,
             std::span<uint32_t> counts, Sum& sum) {
    if (total == 0) return;
    if (end - begin == 1) {
      counts[begin] = total;
      return;
    }
    // Halvings with no candidate on one side cost nothing, and are skipped.
    const unsigned bit = std::bit_floor<unsigned>(candidates_[begin].byte ^
                                                  candidates_[end - 1].byte);
    size_t middle = begin + 1;
    while ((candidates_[middle].byte & bit) == 0) ++middle;
    const uint64_t left =
        sum(begin, middle, total - std::min(total, room_[end] - room_[middle]),
            std::min(total, room_[middle] - room_[begin]));
    Halve(begin, middle, left, counts, sum);
    Halve(middle, end, total - left, counts, sum);
  }

  TrieBounds bounds_;
  std::vector<uint32_t> spent_;  // By edge.
  std::span<const CountingTrie::Edge> candidates_;
  std::array<uint64_t, 257> room_{};  // The running sum of their bounds.
};

void WriteNode(const CountingTrie& trie, CountingTrie::NodeId node,
               BoundedSums& sums, BitWriter& out) {
  const std::span<const CountingTrie::Edge> candidates =
      trie.CandidatesOf(node);
  std::array<uint32_t, 256> storage;
  const std::span<uint32_t> counts(storage.data(), candidates.size());
  std::span<const CountingTrie::Edge> edges = trie.EdgesOf(node);
  for (size_t i = 0; i < counts.size(); ++i) {
    const bool follows = !edges.empty() && edges[0].byte == candidates[i].byte;
    counts[i] = follows ? trie.nodes()[edges[0].target].count : 0;
    if (follows) edges = edges.subspan(1);
  }
  sums.Code(trie, node, counts,
            [&](size_t begin, size_t end, uint64_t least, uint64_t most) {
              uint64_t sum = 0;
              for (size_t i = begin; i < end; ++i) sum += counts[i];
              out.WriteBetween(sum, least, most);
              return sum;
            });
}

class CodedCounts final : public CountSource {
 public:
  CodedCounts(BitReader& in, TrieBounds bounds, uint32_t total)
      : in_(in), sums_(bounds), texts_(in.ReadBetween(1, kMaxTrieTexts)) {
    for (CountingTrie::Text& text : texts_) {
      text.length = &text == &texts_.back() ? total : in.ReadBetween(0, total);
      total -= text.length;
    }
  }

  bool CountFollowers(const CountingTrie& trie, CountingTrie::NodeId node,
                      std::span<uint32_t> counts) override {
    return sums_.Code(trie, node, counts,
                      [this](size_t, size_t, uint64_t least, uint64_t most) {
                        return in_.ReadBetween(least, most);
                      }) &&
           in_.ok();
  }

  std::vector<CountingTrie::Text> Texts(const CountingTrie& trie) override {
    const std::vector<CountingTrie::NodeId> cycle = trie.CycleNodes();
    for (auto& [length, start] : texts_) {
      if (length > 0) start = cycle[in_.ReadBetween(0, cycle.size() - 1)];
    }
    return std::move(texts_);
  }

 private:
  BitReader& in_;
  BoundedSums sums_;
  std::vector<CountingTrie::Text> texts_;
};

void DescribeTrie(const CountingTrie& trie, std::string_view text,
                  Quantities& out) {
  const CountingTrie::Node& deepest = trie.nodes().back();
  out.Add("nodes", trie.nodes().size());
  out.Add("depth", deepest.depth);
  if (deepest.count > 1) out.Add("longest_repeat", "endless");
  out.Add("longest_repeat", std::max(deepest.depth, 1U) - 1);
  if (text.size() > kMaxShownText) return;
  for (size_t length = 1; length <= kShownPatternBytes; ++length) {
    for (size_t begin = 0; begin < text.size(); ++begin) {
      std::string pattern;
      while (pattern.size() < length) {
        pattern += text[(begin + pattern.size()) % text.size()];
      }
      out.Add("count:" + Printable(pattern), trie.Count(pattern));
    }
  }
}

}  // namespace

absl::Status TrieCoder::Encode(std::string_view text, Encoding& out) const {
  const CountingTrie trie = CountingTrie::Of(text);
  DescribeTrie(trie, text, out.notes);
  return Write(trie, out);
}

absl::Status TrieCoder::Decode(BitReader& in, uint32_t size,
                               std::string& text) const {
  ASSIGN_OR_RETURN(const CountingTrie trie, Read(in, size));
  return SpellAll(trie, text);
}

absl::Status TrieCoder::Write(const CountingTrie& trie, Encoding& out) const {
  const std::span<const CountingTrie::Text> texts = trie.texts();
  if (texts.size() > kMaxTrieTexts) {
    return absl::InvalidArgumentError("a trie holds at most 65536 texts");
  }
  out.bits.WriteBetween(texts.size(), 1, kMaxTrieTexts);
  uint32_t rest = trie.total();
  for (const CountingTrie::Text& text : texts.first(texts.size() - 1)) {
    out.bits.WriteBetween(text.length, 0, rest);
    rest -= text.length;
  }
  out.EndHeader();

  BoundedSums sums(bounds_);
  for (CountingTrie::NodeId node = 0; node < trie.nodes().size(); ++node) {
    WriteNode(trie, node, sums, out.bits);
  }
  const std::vector<CountingTrie::NodeId> cycle = trie.CycleNodes();
  for (const auto [length, start] : texts) {
    if (length == 0) continue;
    const auto found = std::lower_bound(cycle.begin(), cycle.end(), start);
    out.bits.WriteBetween(found - cycle.begin(), 0, cycle.size() - 1);
  }
  return absl::OkStatus();
}

absl::StatusOr<CountingTrie> TrieCoder::Read(BitReader& in,
                                             uint32_t total) const {
  CodedCounts source(in, bounds_, total);
  return CountingTrie::Grow(total, source);
}

absl::Status SpellAll(const CountingTrie& trie, std::string& out) {
  for (size_t text = 0; text < trie.texts().size(); ++text) {
    RETURN_IF_ERROR(trie.Spell(text, out));
  }
  return absl::OkStatus();
}

MethodPtr MakeTrie(const Settings&) {
  return std::make_unique<TrieCoder>(TrieBounds::kSuffix);
}

MethodPtr MakeTightTrie(const Settings&) {
  return std::make_unique<TrieCoder>(TrieBounds::kTight);
}

}  // namespace tally::lab
