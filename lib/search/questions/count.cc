#include "lib/search/questions/count.h"

#include <algorithm>
#include <functional>
#include <iterator>
#include <mutex>
#include <optional>
#include <utility>

#include "lib/index/segment/least_costs.h"
#include "lib/search/questions/spelled_patterns.h"
#include "lib/search/questions/string_counter.h"

namespace tally {
namespace {

// The automaton that scans for strings takes some tens of bytes for each of
// theirs.
constexpr uint64_t kStringBytesAtOnce = 8 << 20;
constexpr uint64_t kMemoryPerStringByte = 128;
constexpr size_t kStringsPerTask = 1024;
// StringCounter skips quickly through a text if it has no more than these.
constexpr size_t kFewStrings = 8;
constexpr size_t kWindowsAtOnce = 1 << 14;
// For each byte that StringCounter scans with many strings, in nanoseconds.
constexpr double kManyStringsScanCost = 35;

// Sums a list of counts.
class CountAggregator : public Aggregator {
 public:
  explicit CountAggregator(size_t size) : counts_(size) {}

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

class StringAggregator final : public CountAggregator {
 public:
  // `strings` are sorted, distinct and not empty. Either all of them run past a
  // newline, or none does.
  StringAggregator(std::span<const std::string_view> strings,
                   const StringBounds& bounds)
      : CountAggregator(strings.size()), strings_(strings), bounds_(bounds) {
    for (size_t i = 1; i < strings.size(); ++i) {
      steps_ += strings[i].size() - SharedPrefix(strings[i], strings[i - 1]);
    }
  }

  absl::StatusOr<std::optional<Matches>> AddTrie(
      const WeightedTrie& term) override {
    const Segment& segment = *term.segment;
    if (bounds_.spans_lines && segment.index()->of_lines()) {
      return FindRarestParts(term);
    }
    if (steps_ * kStepCost >
        ScanCost(segment) + segment.text_bytes() * kManyStringsScanCost) {
      return std::nullopt;
    }
    std::vector<Node> nodes(strings_.size());
    RETURN_IF_ERROR(ParallelFor(
        (nodes.size() + kStringsPerTask - 1) / kStringsPerTask,
        term.options.threads, [&](size_t task) {
          return Walk(*segment.index(), task * kStringsPerTask, nodes);
        }));
    std::vector<uint64_t> counts(nodes.size());
    std::ranges::transform(nodes, counts.begin(), &Node::count);
    Add(counts, term.weight);
    std::erase_if(nodes, std::mem_fn(&Node::empty));
    return Matches{.counted = {std::move(nodes)}};
  }

  absl::Status AddTexts(std::span<const WeightedText> terms) override {
    std::call_once(built_, [this] { counter_.emplace(strings_); });
    if (bounds_.spans_lines && strings_.size() > kFewStrings) {
      CountNearNewlines(terms);
    } else {
      Add(counter_->Count(terms), 1);
    }
    return absl::OkStatus();
  }

 private:
  // Nothing if a scan is cheaper than reading their lines.
  absl::StatusOr<std::optional<Matches>> FindRarestParts(
      const WeightedTrie& term) const {
    const Segment& segment = *term.segment;
    double budget = ScanCost(segment);
    Matches matches;
    uint64_t rows = 0;
    for (const std::string_view string : strings_) {
      ASSIGN_OR_RETURN(const LineHits hits,
                       RarestPart(*segment.index(), string));
      matches.crossing.Add(hits);
      rows += hits.rows();
      if (LinesCost(segment, rows, matches.crossing.around,
                    term.options.memory) > budget) {
        return std::nullopt;
      }
      budget -= string.size() * kStepCost;
    }
    return matches;
  }

  // Passes over the bytes that are too far from a newline to be in a string.
  void CountNearNewlines(std::span<const WeightedText> terms) {
    constexpr size_t kNone = std::string_view::npos;
    const size_t margin = bounds_.longest_pattern - 1;
    std::vector<WeightedText> windows;
    for (const auto [text, weight] : terms) {
      for (size_t next = text.find('\n'); next != kNone;) {
        const size_t begin = next - std::min(next, margin);
        size_t end = 0;
        do {
          end = next + 1 + margin;
          next = text.find('\n', next + 1);
        } while (next != kNone && next < end + margin);
        windows.push_back({text.substr(begin, end - begin), weight});
        if (windows.size() < kWindowsAtOnce + strings_.size()) continue;
        Add(counter_->Count(windows), 1);
        windows.clear();
      }
    }
    Add(counter_->Count(windows), 1);
  }

  // Finds the nodes of one task's strings.
  absl::Status Walk(const Trie& trie, size_t first,
                    std::span<Node> nodes) const {
    // The nodes of the last string's prefixes, as far as an empty one.
    std::vector<Node> path = {trie.Root()};
    std::string_view last;
    const bool remote = trie.remote();
    const size_t end = std::min(first + kStringsPerTask, nodes.size());
    for (size_t i = first; i < end; last = strings_[i++]) {
      const std::string_view string = strings_[i];
      path.resize(std::min(path.size(), SharedPrefix(string, last) + 1));
      while (path.size() <= string.size() && !path.back().empty()) {
        if (remote) {
          RETURN_IF_ERROR(
              trie.ExpectPath(path.back(), string.substr(path.size() - 1)));
        }
        ASSIGN_OR_RETURN(const Node child,
                         trie.Child(path.back(), string[path.size() - 1]));
        path.push_back(child);
      }
      nodes[i] = path.back();
    }
    return absl::OkStatus();
  }

  const std::span<const std::string_view> strings_;
  const StringBounds& bounds_;
  uint64_t steps_ = 0;  // At most, for all strings but the first.
  std::once_flag built_;
  std::optional<StringCounter> counter_;
};

class MaskAggregator final : public CountAggregator {
 public:
  explicit MaskAggregator(std::span<const Mask> masks)
      : CountAggregator(masks.size()), masks_(masks) {}

  absl::StatusOr<std::optional<Matches>> AddTrie(
      const WeightedTrie& term) override {
    std::vector<uint64_t> counts;
    Matches matches;
    for (const Mask& mask : masks_) {
      ASSIGN_OR_RETURN(const auto found,
                       mask.FindIn(*term.segment, term.options.memory));
      if (!found) return std::nullopt;
      counts.push_back(found->count);
      matches.counted.Add({found->ends});
      matches.crossing.Add(found->crossing);
      if (matches.counted.nodes.size() * sizeof(Node) >
              term.options.memory / 4 ||
          LinesCost(*term.segment, matches.crossing, term.options.memory) >
              ScanCost(*term.segment)) {
        return std::nullopt;
      }
    }
    Add(counts, term.weight);
    return matches;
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
    const ArchiveList& archives, std::span<const std::string_view> strings,
    const Resources& resources) {
  std::vector<uint64_t> counts;
  const uint64_t most_bytes = StringBytesAtOnce(resources);
  while (!strings.empty()) {
    StringBounds bounds;
    size_t taken = 0;
    for (size_t bytes = 0; taken < strings.size() && bytes < most_bytes;
         ++taken) {
      bounds.Include(strings[taken]);
      bytes += strings[taken].size();
    }
    StringAggregator aggregator(strings.first(taken), bounds);
    RETURN_IF_ERROR(Aggregate(aggregator, bounds, archives, resources));
    std::ranges::copy(aggregator.TakeCounts(), std::back_inserter(counts));
    strings = strings.subspan(taken);
  }
  return counts;
}

absl::StatusOr<std::vector<uint64_t>> CountMasks(const ArchiveList& archives,
                                                 std::span<const Mask> masks,
                                                 const Resources& resources) {
  if (masks.empty()) return std::vector<uint64_t>();
  StringBounds bounds;
  for (const Mask& mask : masks) mask.IncludeIn(bounds);
  MaskAggregator aggregator(masks);
  RETURN_IF_ERROR(Aggregate(aggregator, bounds, archives, resources));
  return aggregator.TakeCounts();
}

// Sets counts[i] for each string and its index i in `order`.
absl::Status CountIndexed(
    const ArchiveList& archives,
    std::vector<std::pair<std::string_view, size_t>> order,
    const Resources& resources, std::span<uint64_t> counts) {
  if (!std::ranges::is_sorted(order)) std::ranges::sort(order);
  std::vector<std::string_view> distinct;
  for (const auto& [string, i] : order) {
    if (distinct.empty() || distinct.back() != string) {
      distinct.push_back(string);
    }
  }
  ASSIGN_OR_RETURN(const std::vector<uint64_t> found,
                   CountSorted(archives, distinct, resources));
  size_t rank = 0;
  for (const auto& [string, i] : order) {
    if (distinct[rank] != string) ++rank;
    counts[i] = found[rank];
  }
  return absl::OkStatus();
}

}  // namespace

uint64_t StringBytesAtOnce(const Resources& resources) {
  return std::clamp<uint64_t>(resources.memory / kMemoryPerStringByte, 1,
                              kStringBytesAtOnce);
}

// The strings that run past a newline are counted apart, so that a scan for
// them does not take the others off the index.
absl::StatusOr<std::vector<uint64_t>> CountStrings(
    const ArchiveList& archives, std::span<const std::string_view> strings,
    const Resources& resources) {
  std::vector<uint64_t> counts(strings.size());
  for (const bool crossing : {false, true}) {
    std::vector<std::pair<std::string_view, size_t>> order;
    for (size_t i = 0; i < strings.size(); ++i) {
      if (!strings[i].empty() && RunsPastNewline(strings[i]) == crossing) {
        order.emplace_back(strings[i], i);
      }
    }
    RETURN_IF_ERROR(
        CountIndexed(archives, std::move(order), resources, counts));
  }
  return counts;
}

absl::StatusOr<std::vector<uint64_t>> CountQueries(
    const ArchiveList& archives, std::span<const CountQuery> patterns,
    const Resources& resources) {
  std::vector<std::string_view> strings(patterns.size());
  std::vector<Mask> masks;
  std::vector<size_t> mask_indexes;
  for (size_t i = 0; i < patterns.size(); ++i) {
    if (!SpellingOf(patterns[i]).exact()) continue;
    if (std::ranges::count(patterns[i].wild, true) == 0) {
      strings[i] = patterns[i].bytes;
    } else {
      masks.emplace_back(patterns[i]);
      mask_indexes.push_back(i);
    }
  }
  ASSIGN_OR_RETURN(auto counts, CountStrings(archives, strings, resources));
  ASSIGN_OR_RETURN(const auto of_masks, CountMasks(archives, masks, resources));
  for (size_t i = 0; i < masks.size(); ++i)
    counts[mask_indexes[i]] = of_masks[i];
  RETURN_IF_ERROR(CountSpelled(archives, patterns, resources, counts));
  return counts;
}

}  // namespace tally
