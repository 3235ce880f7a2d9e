#include "lib/search/questions/spelled_patterns.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "lib/index/segment/least_costs.h"
#include "lib/search/questions/count.h"
#include "lib/search/questions/spelled_walk.h"

namespace tally {
namespace {

constexpr size_t kPatternsPerWalk = 64;  // At least, for a thread to pay.
// So many steps take about a millisecond, and are not worth weighing.
constexpr double kLeastSpelledSteps = 1000;

bool MayBeNewline(char32_t character) {
  return character == '\n' || character == kAnyByte;
}

// Moves `nodes` down `pattern`. Appends to `line_ends` the nodes of a line trie
// at which a newline stopped it, and gives the rest of the pattern after them
// if that is the same for all.
absl::StatusOr<std::optional<std::u32string_view>> WalkWithinLine(
    SpelledWalk& walk, std::u32string_view pattern, std::vector<Node>& nodes,
    std::vector<Node>& line_ends) {
  std::optional<std::u32string_view> rest;
  size_t stops = 0;
  for (size_t i = 0; i < pattern.size() && !nodes.empty(); ++i) {
    RETURN_IF_ERROR(walk.Step(pattern[i], nodes));
    if (i + 1 == pattern.size() || nodes.empty() ||
        !IsNewlineNode(walk.trie(), nodes.back())) {
      continue;
    }
    rest = pattern.substr(i + 1);
    ++stops;
    while (!nodes.empty() && IsNewlineNode(walk.trie(), nodes.back())) {
      line_ends.push_back(nodes.back());
      nodes.pop_back();
    }
  }
  return stops == 1 ? rest : std::nullopt;
}

// Gives the count within pieces or lines, and adds to `matches`.
absl::StatusOr<uint64_t> FindSpelled(SpelledWalk& walk,
                                     std::u32string_view pattern,
                                     Aggregator::Matches& matches) {
  std::vector<Node> ends = {walk.trie().Root()};
  LineHits crossing;
  ASSIGN_OR_RETURN(const auto rest,
                   WalkWithinLine(walk, pattern, ends, crossing.nodes));
  if (rest) {
    // The next lines may be fewer than those that end alike.
    std::vector<Node> starts = {walk.trie().Starts()};
    std::vector<Node> next;
    RETURN_IF_ERROR(WalkWithinLine(walk, *rest, starts, next).status());
    next.insert(next.end(), starts.begin(), starts.end());
    if (RowCount(next) < crossing.rows()) {
      crossing.nodes = std::move(next);
      crossing.around.lines_before = 1;
    }
  }
  crossing.around.lines_after = std::ranges::count_if(pattern, MayBeNewline);
  matches.crossing.Add(crossing);
  const uint64_t count = RowCount(ends);
  matches.counted.Add({std::move(ends)});
  return count;
}

class SpelledAggregator final : public Aggregator {
 public:
  // Pattern i adds to counts[indexes[i]].
  SpelledAggregator(const SpelledPatterns& patterns,
                    std::span<const size_t> indexes, std::span<uint64_t> counts)
      : patterns_(patterns), indexes_(indexes), counts_(counts) {}

  absl::StatusOr<std::optional<Matches>> AddTrie(
      const WeightedTrie& term) override {
    ASSIGN_OR_RETURN(auto found, patterns_.FindIn(*term.segment, term.options));
    if (!found) return std::nullopt;
    const std::lock_guard lock(mutex_);
    for (size_t i = 0; i < indexes_.size(); ++i) {
      counts_[indexes_[i]] += found->counts[i] * term.weight;
    }
    return std::move(found->matches);
  }

  absl::Status AddTexts(std::span<const WeightedText> terms) override {
    SparseCounts found;
    for (const auto [text, weight] : terms) {
      patterns_.CountIn(text, weight, found);
    }
    const std::lock_guard lock(mutex_);
    for (const auto& [i, count] : found) counts_[indexes_[i]] += count;
    return absl::OkStatus();
  }

 private:
  const SpelledPatterns& patterns_;
  const std::span<const size_t> indexes_;
  std::mutex mutex_;
  const std::span<uint64_t> counts_;
};

}  // namespace

SpelledPatterns::SpelledPatterns(std::span<const CountQuery> queries,
                                 std::span<const size_t> indexes)
    : spelling_(SpellingOf(queries[indexes[0]])) {
  for (const size_t i : indexes) {
    std::u32string pattern = spelling_.Parse(queries[i].bytes, queries[i].wild);
    // Its escapes begin with itself, and would count it again.
    if (spelling_.json_string && pattern.back() == '\\') {
      pattern.back() = RawByte('\\');
    }
    uint32_t bytes = 0;
    for (const char32_t character : pattern) {
      bytes += spelling_.MostBytes(character);
      bounds_.spans_lines |= MayBeNewline(character);
      bounds_.holds_nul |= character == 0 || character == kAnyByte;
    }
    bounds_.longest_pattern = std::max(bounds_.longest_pattern, bytes);
    patterns_.push_back(std::move(pattern));
  }
}

void SpelledPatterns::CountIn(std::string_view text, Weight weight,
                              SparseCounts& counts) const {
  std::call_once(built_, [this] { set_.emplace(patterns_, spelling_); });
  // For each pattern, the ends that a later beginning could reach again.
  absl::flat_hash_map<uint32_t, absl::InlinedVector<size_t, 2>> counted;
  SpelledSet::Scan scan(*set_, text);
  for (auto found = scan.Next(0); !found.empty();
       found = scan.Next(found[0].begin + 1)) {
    for (const SpelledSet::Match& match : found) {
      auto& ends = counted[match.pattern];
      ends.erase(ends.begin(), std::ranges::upper_bound(ends, match.begin));
      const auto place = std::ranges::lower_bound(ends, match.end);
      if (place != ends.end() && *place == match.end) continue;
      ends.insert(place, match.end);
      counts[match.pattern] += weight;
    }
  }
}

absl::StatusOr<std::optional<SpelledPatterns::Found>> SpelledPatterns::FindIn(
    const Segment& segment, const ReadOptions& options) const {
  if (segment.index() == nullptr) return std::nullopt;
  const double scan = ScanCost(segment) +
                      segment.text_bytes() * SpelledSet::CostPerByte(size());
  const size_t walks =
      std::clamp<size_t>(size() / kPatternsPerWalk, 1, options.threads);
  Found found{.counts = std::vector<uint64_t>(size())};
  std::vector<Aggregator::Matches> matches(walks);
  std::atomic<bool> exhausted = false;
  RETURN_IF_ERROR(ParallelFor(walks, walks, [&](size_t part) -> absl::Status {
    const uint64_t memory = options.memory / walks;
    SpelledWalk walk(*segment.index(), spelling_,
                     kLeastSpelledSteps + scan / kStepCost / walks, memory);
    Aggregator::Matches& own = matches[part];
    for (size_t i = part; i < size() && !exhausted; i += walks) {
      ASSIGN_OR_RETURN(found.counts[i], FindSpelled(walk, patterns_[i], own));
      const size_t nodes = own.counted.nodes.size() + own.crossing.nodes.size();
      if (walk.exhausted() || nodes * sizeof(Node) > memory / 8) {
        exhausted = true;
      }
    }
    return absl::OkStatus();
  }));
  for (const auto& [counted, crossing] : matches) {
    found.matches.counted.Add(counted);
    found.matches.crossing.Add(crossing);
  }
  if (exhausted ||
      LinesCost(segment, found.matches.crossing, options.memory) > scan) {
    return std::nullopt;
  }
  return found;
}

absl::Status ForEachSpelledBatch(
    std::span<const CountQuery> queries,
    const std::function<bool(const CountQuery&)>& wanted,
    const Resources& resources,
    const std::function<absl::Status(const SpelledPatterns&,
                                     std::span<const size_t>)>& visit) {
  const uint64_t most_bytes = StringBytesAtOnce(resources);
  for (const Spelling spelling :
       {Spelling{false, false}, {false, true}, {true, false}, {true, true}}) {
    for (size_t i = 0; i < queries.size();) {
      std::vector<size_t> batch;
      for (uint64_t bytes = 0; i < queries.size() && bytes < most_bytes; ++i) {
        const CountQuery& query = queries[i];
        if (query.bytes.empty() || SpellingOf(query) != spelling) continue;
        if (!wanted(query)) continue;
        batch.push_back(i);
        bytes += query.bytes.size();
      }
      if (batch.empty()) break;
      if (spelling.ignore_case) RETURN_IF_ERROR(LoadUnicode());
      RETURN_IF_ERROR(visit(SpelledPatterns(queries, batch), batch));
    }
  }
  return absl::OkStatus();
}

absl::Status CountSpelled(const ArchiveList& archives,
                          std::span<const CountQuery> queries,
                          const Resources& resources,
                          std::span<uint64_t> counts) {
  return ForEachSpelledBatch(
      queries,
      [](const CountQuery& query) { return !SpellingOf(query).exact(); },
      resources,
      [&](const SpelledPatterns& patterns, std::span<const size_t> indexes) {
        for (const size_t i : indexes) counts[i] = 0;
        SpelledAggregator aggregator(patterns, indexes, counts);
        return Aggregate(aggregator, patterns.bounds(), archives, resources);
      });
}

}  // namespace tally
