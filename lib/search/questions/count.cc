#include "lib/search/questions/count.h"

#include <algorithm>
#include <mutex>
#include <numeric>
#include <optional>

#include "lib/index/segment/least_costs.h"
#include "lib/search/questions/string_counter.h"

namespace tally {
namespace {

// Bounds the memory of the automaton that scans for them.
constexpr size_t kStringBytesAtOnce = 8 << 20;
constexpr size_t kStringsPerTask = 1024;
// For each byte that StringCounter scans with many strings, in nanoseconds.
constexpr double kManyStringsScanCost = 35;

// A question whose answer is a list of counts.
class Counting : public Question {
 public:
  explicit Counting(size_t size) : counts_(size) {}

  std::vector<uint64_t> TakeCounts() { return std::move(counts_); }

 protected:
  void Add(std::span<const uint64_t> counts, Weight weight) {
    const std::lock_guard lock(mutex_);
    for (size_t i = 0; i < counts.size(); ++i) counts_[i] += counts[i] * weight;
  }

 private:
  std::mutex mutex_;
  std::vector<uint64_t> counts_;
};

size_t SharedPrefix(std::string_view a, std::string_view b) {
  return std::ranges::mismatch(a, b).in1 - a.begin();
}

class StringCounting final : public Counting {
 public:
  // `strings` are sorted, distinct and not empty.
  explicit StringCounting(std::span<const std::string_view> strings)
      : Counting(strings.size()), strings_(strings) {
    for (size_t i = 1; i < strings.size(); ++i) {
      steps_ += strings[i].size() - SharedPrefix(strings[i], strings[i - 1]);
    }
  }

  absl::StatusOr<std::optional<Anchors>> AddTrie(
      const WeightedTrie& term) override {
    const Segment& segment = *term.segment;
    if (steps_ * kStepCost >
        ScanCost(segment) + segment.text_bytes() * kManyStringsScanCost) {
      return std::nullopt;
    }
    Anchors nodes(strings_.size());
    RETURN_IF_ERROR(ParallelFor(
        (nodes.size() + kStringsPerTask - 1) / kStringsPerTask, term.threads,
        [&](size_t task) {
          return Walk(*segment.index(), task * kStringsPerTask, nodes);
        }));
    std::vector<uint64_t> counts(nodes.size());
    std::ranges::transform(nodes, counts.begin(), &Node::count);
    Add(counts, term.weight);
    std::erase_if(nodes, std::mem_fn(&Node::empty));
    return nodes;
  }

  absl::Status AddTexts(std::span<const WeightedText> terms) override {
    std::call_once(built_, [this] { counter_.emplace(strings_); });
    Add(counter_->Count(terms), 1);
    return absl::OkStatus();
  }

 private:
  // Finds the nodes of one task's strings.
  absl::Status Walk(const Trie& trie, size_t first, Anchors& nodes) const {
    // The nodes of the last string's prefixes, as far as an empty one.
    std::vector<Node> path = {trie.Root()};
    std::string_view last;
    const size_t end = std::min(first + kStringsPerTask, nodes.size());
    for (size_t i = first; i < end; last = strings_[i++]) {
      const std::string_view string = strings_[i];
      path.resize(std::min(path.size(), SharedPrefix(string, last) + 1));
      while (path.size() <= string.size() && !path.back().empty()) {
        ASSIGN_OR_RETURN(const Node child,
                         trie.Child(path.back(), string[path.size() - 1]));
        path.push_back(child);
      }
      nodes[i] = path.back();
    }
    return absl::OkStatus();
  }

  const std::span<const std::string_view> strings_;
  uint64_t steps_ = 0;  // At most, for all strings but the first.
  std::once_flag built_;
  std::optional<StringCounter> counter_;
};

class MaskCounting final : public Counting {
 public:
  explicit MaskCounting(std::span<const Mask> masks)
      : Counting(masks.size()), masks_(masks) {}

  absl::StatusOr<std::optional<Anchors>> AddTrie(
      const WeightedTrie& term) override {
    std::vector<uint64_t> counts;
    Anchors anchors;
    for (const Mask& mask : masks_) {
      ASSIGN_OR_RETURN(const auto found, mask.FindIn(*term.segment));
      if (!found) return std::nullopt;
      counts.push_back(found->count);
      anchors.insert(anchors.end(), found->ends.begin(), found->ends.end());
    }
    Add(counts, term.weight);
    return anchors;
  }

  absl::Status AddTexts(std::span<const WeightedText> terms) override {
    std::vector<uint64_t> counts(masks_.size());
    for (const auto [text, weight] : terms) {
      for (size_t i = 0; i < masks_.size(); ++i) {
        counts[i] += masks_[i].CountIn(text) * weight;
      }
    }
    Add(counts, 1);
    return absl::OkStatus();
  }

 private:
  const std::span<const Mask> masks_;
};

absl::StatusOr<std::vector<uint64_t>> CountSorted(
    Archives archives, std::span<const std::string_view> strings,
    const Resources& resources) {
  std::vector<uint64_t> counts;
  while (!strings.empty()) {
    Scope scope;
    size_t taken = 0;
    for (size_t bytes = 0; taken < strings.size() && bytes < kStringBytesAtOnce;
         ++taken) {
      scope.Include(strings[taken]);
      bytes += strings[taken].size();
    }
    StringCounting question(strings.first(taken));
    RETURN_IF_ERROR(Ask(question, scope, archives, resources));
    std::ranges::copy(question.TakeCounts(), std::back_inserter(counts));
    strings = strings.subspan(taken);
  }
  return counts;
}

}  // namespace

absl::StatusOr<std::vector<uint64_t>> CountStrings(
    Archives archives, std::span<const std::string_view> strings,
    const Resources& resources) {
  std::vector<std::pair<std::string_view, size_t>> order;
  for (size_t i = 0; i < strings.size(); ++i) {
    if (!strings[i].empty()) order.emplace_back(strings[i], i);
  }
  if (!std::ranges::is_sorted(order)) std::ranges::sort(order);
  std::vector<std::string_view> distinct;
  for (const auto& [string, i] : order) {
    if (distinct.empty() || distinct.back() != string) {
      distinct.push_back(string);
    }
  }
  ASSIGN_OR_RETURN(const std::vector<uint64_t> found,
                   CountSorted(archives, distinct, resources));
  std::vector<uint64_t> counts(strings.size());
  size_t rank = 0;
  for (const auto& [string, i] : order) {
    if (distinct[rank] != string) ++rank;
    counts[i] = found[rank];
  }
  return counts;
}

absl::StatusOr<std::vector<uint64_t>> CountMasks(Archives archives,
                                                 std::span<const Mask> masks,
                                                 const Resources& resources) {
  if (masks.empty()) return std::vector<uint64_t>();
  Scope scope;
  for (const Mask& mask : masks) mask.Widen(scope);
  MaskCounting question(masks);
  RETURN_IF_ERROR(Ask(question, scope, archives, resources));
  return question.TakeCounts();
}

}  // namespace tally
