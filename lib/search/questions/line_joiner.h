// Carries a walk of a line trie on past a newline.
//
// For each string that needs it, the text after the occurrences is read and
// kept. Once that has taken too much time or memory, the segment is instead
// coded again in memory as a piece trie, in which every string is a node.

#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lib/search/questions/line_hits.h"
#include "lib/search/questions/trie_term.h"

namespace tally {

// What the joiners of one question share.
struct JoinContext {
  JoinContext(const StringBounds& string_bounds,
              std::span<const std::string> stops, const Resources& resources);

  const StringBounds bounds;
  // A continuation ends with the first of these.
  const std::span<const std::string> delimiters;
  const Progress progress;
  // Each joiner works under one of these, with `options`.
  std::vector<std::mutex> workers;
  const ReadOptions options;
  std::atomic<int64_t> room;  // For the texts that are kept, in bytes.
};

// Thread-safe.
class LineJoiner {
 public:
  // `context` must outlive the joiner. `number` spreads joiners over workers.
  LineJoiner(const WeightedTrie& trie, JoinContext& context, size_t number);

  // Nodes, in terms that the joiner owns, whose weighted counts add up to those
  // of `string` and its extensions within the bounds. `string` is the prefix
  // and `depth` more bytes, and the lines of `hits` hold all its occurrences.
  absl::StatusOr<std::vector<TermNode>> Find(std::string_view string,
                                             size_t depth, LineHits hits);

 private:
  // Nothing if it would take too much time or memory.
  absl::StatusOr<std::optional<std::vector<TermNode>>> FindInText(
      std::string_view string, size_t depth, LineHits hits);
  // Nothing if a scan is cheaper.
  absl::StatusOr<std::optional<std::vector<Excerpt>>> FindEnoughLines(
      std::string_view string, size_t wanted, LineHits hits);
  bool HoldsWholeContinuation(std::string_view rest, size_t wanted) const;
  absl::Status Recode();

  const std::shared_ptr<const Segment> segment_;
  const Weight weight_;
  JoinContext& context_;

  std::mutex& mutex_;  // Guards the rest.
  double time_left_;   // In nanoseconds, before recoding is the better way.
  std::deque<TrieTerm> texts_;
  std::vector<TrieTerm> recoded_;  // Never changes once it is filled.
};

}  // namespace tally
