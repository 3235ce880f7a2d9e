#include "lib/search/questions/continuations.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <set>
#include <utility>

#include "lib/search/questions/count.h"
#include "lib/search/questions/crossing_candidates.h"
#include "lib/search/questions/merged_trie.h"
#include "lib/support/base/listener.h"

namespace tally {
namespace {

// The order of the answer. No string comes before its own prefix in it, which
// is what lets a search stop early.
bool Precedes(const Continuation& a, const Continuation& b) {
  return a.count != b.count ? a.count > b.count : a.text < b.text;
}

// The best continuations so far. Thread-safe.
class TopK {
 public:
  TopK(uint64_t most, uint64_t memory) : most_(most), memory_(memory) {}

  // Whether `string`, or one that it begins, could still be among them.
  bool CouldInclude(const Continuation& string) {
    const uint64_t least = least_count_.load(std::memory_order_relaxed);
    if (string.count != least) return string.count > least;
    const std::lock_guard lock(mutex_);
    return heap_.size() < most_ || Precedes(string, heap_.front());
  }

  absl::Status Offer(Continuation found) {
    if (found.count == 0) return absl::OkStatus();
    const std::lock_guard lock(mutex_);
    bytes_ += Footprint(found);
    heap_.push_back(std::move(found));
    std::ranges::push_heap(heap_, Precedes);
    if (heap_.size() > most_) {
      std::ranges::pop_heap(heap_, Precedes);
      bytes_ -= Footprint(heap_.back());
      heap_.pop_back();
    }
    if (heap_.size() == most_) least_count_ = heap_.front().count;
    if (bytes_ <= memory_) return absl::OkStatus();
    return WithOption("most", absl::ResourceExhaustedError(
                                  "the answer does not fit in memory"));
  }

  std::vector<Continuation> Take() {
    std::ranges::sort(heap_, Precedes);
    return std::move(heap_);
  }

 private:
  static uint64_t Footprint(const Continuation& found) {
    return 2 * sizeof found + found.text.size();
  }

  const uint64_t most_;
  const uint64_t memory_;
  std::atomic<uint64_t> least_count_ = 0;  // Zero until there are enough.
  std::mutex mutex_;
  std::vector<Continuation> heap_;  // The worst on top.
  uint64_t bytes_ = 0;
};

// A string that continuations may begin with.
struct Branch {
  Continuation string;
  MergedNode node;
};

bool Follows(const Branch& a, const Branch& b) {
  return Precedes(b.string, a.string);
}

// Best first, several branches at a time so that threads can share them. Once
// the frontier is as wide as it may be, each branch is finished depth first.
class ContinuationSearch {
 public:
  // A search within lines gives up once it has cost about as much as a scan.
  enum class Extension { kAnywhere, kWithinLines };

  ContinuationSearch(MergedTrie& trie, const ContinuationOptions& options,
                     Extension extension, const Resources& resources)
      : trie_(trie),
        options_(options),
        extension_(extension),
        threads_(resources.threads),
        progress_(resources.progress),
        max_frontier_(options.most == ContinuationOptions::kAll
                          ? kTasksPerThread * threads_
                          : resources.memory / 8 /
                                (kBranchBytes + options.length +
                                 trie.root().parts.size() * sizeof(TermNode))),
        best_(options.most, resources.memory / 2) {}

  // If so, what Run found is not the answer.
  bool gave_up() const {
    return extension_ == Extension::kWithinLines &&
           steps_ > kLeastSteps + trie_.root().count / kBytesScannedInAStep;
  }

  absl::StatusOr<std::vector<Continuation>> Run() {
    frontier_.push_back({{trie_.root().count, ""}, trie_.root()});
    for (size_t explored = 0; !frontier_.empty() && !gave_up();) {
      const bool finish = frontier_.size() > max_frontier_;
      // A batch is small beside the work so far, which bounds what is wasted.
      std::vector<Branch> batch =
          TakeBest(std::min(finish ? frontier_.size() : explored / 8 + 1,
                            kTasksPerThread * threads_));
      explored += batch.size();
      std::vector<std::vector<Branch>> left(batch.size());
      RETURN_IF_ERROR(
          ParallelFor(batch.size(), batch.size() < kLeastToShare ? 1 : threads_,
                      [&](size_t i) {
                        return Explore(std::move(batch[i]), finish, left[i]);
                      }));
      for (std::vector<Branch>& branches : left) {
        for (Branch& branch : branches) {
          frontier_.push_back(std::move(branch));
          std::ranges::push_heap(frontier_, Follows);
        }
      }
      RETURN_IF_ERROR(progress_.Advance(0));
    }
    return best_.Take();
  }

 private:
  static constexpr size_t kTasksPerThread = 256;
  static constexpr size_t kLeastToShare = 8;
  static constexpr uint64_t kLeastSteps = 4096;
  static constexpr uint64_t kBytesScannedInAStep = 256;
  static constexpr size_t kBranchBytes = 256;  // Without its text and parts.

  std::vector<Branch> TakeBest(size_t count) {
    std::vector<Branch> best;
    while (best.size() < count && !frontier_.empty()) {
      if (!best_.CouldInclude(frontier_.front().string)) {
        frontier_.clear();
        break;
      }
      std::ranges::pop_heap(frontier_, Follows);
      best.push_back(std::move(frontier_.back()));
      frontier_.pop_back();
    }
    return best;
  }

  // Follows `start` for as long as its count holds, or to its ends if `finish`.
  // Adds the branches that it leaves to `left`.
  absl::Status Explore(Branch start, bool finish, std::vector<Branch>& left) {
    const uint64_t count = start.string.count;
    std::vector<Branch> stack;
    stack.push_back(std::move(start));
    std::vector<MergedEdge> edges;
    while (!stack.empty() && !gave_up()) {
      Branch branch = std::move(stack.back());
      stack.pop_back();
      if (!best_.CouldInclude(branch.string)) continue;
      if (branch.string.text.size() == options_.length) {
        RETURN_IF_ERROR(best_.Offer(std::move(branch.string)));
      } else if (extension_ == Extension::kWithinLines &&
                 branch.string.text.ends_with('\n')) {
        continue;
      } else if (finish || branch.string.count == count) {
        RETURN_IF_ERROR(Expand(std::move(branch), edges, stack));
      } else {
        left.push_back(std::move(branch));
      }
    }
    return absl::OkStatus();
  }

  // Offers what stops at `branch`, and pushes its children, the best last.
  absl::Status Expand(Branch branch, std::vector<MergedEdge>& edges,
                      std::vector<Branch>& stack) {
    std::string& text = branch.string.text;
    if (extension_ == Extension::kWithinLines)
      steps_ += branch.node.parts.size();
    RETURN_IF_ERROR(trie_.Children(branch.node, text, edges));
    uint64_t stopped = branch.string.count;
    if (text.empty() && options_.prefix.empty()) {
      stopped = 0;
      for (const MergedEdge& edge : edges) stopped += edge.child.count;
    }
    const size_t first = stack.size();
    for (auto& [byte, child] : edges) {
      text.push_back(static_cast<char>(byte));
      const size_t delimiter = DelimiterEnding(text);
      const uint64_t count = child.count;
      if (delimiter != 1) stopped -= count;
      if (delimiter == 0 && stopped == 0 && edges.size() == 1) {
        // A long string must not be copied at each of its bytes.
        stack.push_back({{count, std::move(text)}, std::move(child)});
        return absl::OkStatus();
      }
      if (delimiter == 0) stack.push_back({{count, text}, std::move(child)});
      if (delimiter > 1) {
        RETURN_IF_ERROR(
            best_.Offer({count, text.substr(0, text.size() - delimiter)}));
      }
      text.pop_back();
    }
    std::sort(stack.begin() + first, stack.end(), Follows);
    if (options_.delimiters.empty()) return absl::OkStatus();
    return best_.Offer({stopped, std::move(text)});
  }

  // The length of the delimiter that `text` ends with, or zero.
  size_t DelimiterEnding(std::string_view text) const {
    for (const std::string& delimiter : options_.delimiters) {
      if (text.ends_with(delimiter)) return delimiter.size();
    }
    return 0;
  }

  MergedTrie& trie_;
  const ContinuationOptions& options_;
  const Extension extension_;
  const int threads_;
  const Progress progress_;
  const size_t max_frontier_;
  std::atomic<uint64_t> steps_ = 0;
  TopK best_;
  std::vector<Branch> frontier_;  // A heap with the best on top.
};

StringBounds BoundsOf(const ContinuationOptions& options) {
  const auto stops_at = [&](char byte) {
    return std::ranges::count(options.delimiters, std::string(1, byte)) > 0;
  };
  StringBounds bounds{.longest_extension = options.length,
                      .spans_lines = options.length > 1 && !stops_at('\n'),
                      .holds_nul = true,
                      .leading_newline = options.leading_newline};
  bounds.Include(options.prefix);
  return bounds;
}

// The commonest strings of a length, in at most one scan. Those within lines
// show how common one that runs past a newline would have to be. Nothing if too
// many could be.
absl::StatusOr<std::optional<std::vector<Continuation>>> TopByCandidates(
    const ArchiveList& archives, MergedTrie& trie,
    const ContinuationOptions& options, const Resources& resources) {
  ContinuationSearch search(
      trie, options, ContinuationSearch::Extension::kWithinLines, resources);
  ASSIGN_OR_RETURN(std::vector<Continuation> best, search.Run());
  if (search.gave_up()) return std::nullopt;
  const uint64_t least = best.size() < options.most ? 1 : best.back().count;
  ASSIGN_OR_RETURN(
      auto candidates,
      CrossingCandidates(archives, trie, options.length, least, resources));
  if (!candidates) return std::nullopt;
  const std::vector<std::string_view> strings(candidates->begin(),
                                              candidates->end());
  ASSIGN_OR_RETURN(const auto counts,
                   CountStrings(archives, strings, resources));
  for (size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] >= least)
      best.push_back({counts[i], std::move((*candidates)[i])});
  }
  std::ranges::sort(best, Precedes);
  best.resize(std::min<uint64_t>(best.size(), options.most));
  return best;
}

}  // namespace

ContinuationOptions ContinuationOptions::For(const NextQuery& query) {
  constexpr uint32_t kDefaultFieldBytes = 1024;
  ContinuationOptions options = {.prefix = query.prefix, .most = query.most};
  for (const char byte : std::set(query.until.begin(), query.until.end())) {
    options.delimiters.emplace_back(1, byte);
  }
  if (!query.until.empty()) options.length = kDefaultFieldBytes;
  if (query.length > 0) options.length = query.length;
  return options;
}

absl::StatusOr<std::vector<Continuation>> FindContinuations(
    const ArchiveList& archives, const ContinuationOptions& options,
    const Resources& resources) {
  if (options.most == 0) return std::vector<Continuation>();
  ASSIGN_OR_RETURN(const auto trie,
                   MergedTrie::Open(archives, options.prefix, BoundsOf(options),
                                    options.delimiters, resources));
  if (trie->has_line_tries() && options.prefix.empty() &&
      options.delimiters.empty() && options.most != ContinuationOptions::kAll) {
    ASSIGN_OR_RETURN(auto top,
                     TopByCandidates(archives, *trie, options, resources));
    if (top) return *std::move(top);
  }
  return ContinuationSearch(*trie, options,
                            ContinuationSearch::Extension::kAnywhere, resources)
      .Run();
}

}  // namespace tally
