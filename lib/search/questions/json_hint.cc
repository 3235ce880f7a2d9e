#include "lib/search/questions/json_hint.h"

#include <algorithm>
#include <mutex>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "lib/search/pattern/spelled_set.h"
#include "lib/search/questions/count.h"
#include "lib/search/questions/spelled_walk.h"
#include "lib/search/questions/tasks.h"

namespace tally {
namespace {

// What a hint may spend on one segment, and on confirming what it found.
constexpr double kHintSteps = 1 << 16;
constexpr uint32_t kHintScanBytes = 256 << 10;
constexpr size_t kHintsToConfirm = 4;

// The patterns that have a character which writers escape.
struct EscapablePatterns {
  Spelling spelling;
  std::vector<std::u32string> patterns;
  std::vector<size_t> indexes;  // Of their queries.
};

// Finds a few patterns that one segment's index holds with an escape.
class EscapeProbe {
 public:
  EscapeProbe(const Trie& trie, Spelling spelling, uint64_t memory)
      : trie_(trie),
        spelling_(spelling),
        typed_(trie, {spelling.ignore_case}, kHintSteps, memory),
        escaped_(trie, spelling, kHintSteps, memory) {}

  absl::StatusOr<bool> Holds(std::u32string_view pattern) {
    std::vector<bool> branches;
    for (const char32_t character : pattern) {
      ASSIGN_OR_RETURN(const bool escaped, IsEverEscaped(character));
      branches.push_back(escaped);
    }
    if (std::ranges::count(branches, true) == 0) return false;
    std::vector<Node> nodes = {trie_.Root()};
    for (size_t i = 0; i < pattern.size() && !nodes.empty(); ++i) {
      // An exact walk takes only bytes.
      const bool wide = pattern[i] >= 0x80;
      RETURN_IF_ERROR(
          (branches[i] || wide ? escaped_ : typed_).Step(pattern[i], nodes));
    }
    return !nodes.empty();
  }

 private:
  absl::StatusOr<bool> IsEverEscaped(char32_t character) {
    if (!IsUsuallyEscaped(character)) return false;
    const auto [entry, is_new] = ever_escaped_.try_emplace(character, false);
    if (!is_new) return entry->second;
    for (const std::string& text : spelling_.SpellingsOf(character)) {
      if (entry->second || text.size() < 2 || text[0] != '\\') continue;
      ASSIGN_OR_RETURN(const Node node, trie_.Descend(trie_.Root(), text));
      entry->second = !node.empty();
    }
    return entry->second;
  }

  const Trie& trie_;
  const Spelling spelling_;
  SpelledWalk typed_;
  SpelledWalk escaped_;
  absl::flat_hash_map<char32_t, bool> ever_escaped_;
};

// Some of the patterns that the segment may hold with an escape.
absl::StatusOr<std::set<size_t>> EscapedIn(const SegmentTask& task,
                                           const EscapablePatterns& escapable) {
  const Segment& segment = *task.segment;
  std::set<size_t> found;
  if (segment.byte_counts()['\\'] == 0) return found;
  if (segment.index() != nullptr) {
    EscapeProbe probe(*segment.index(), escapable.spelling,
                      task.options.memory);
    for (size_t i = 0;
         i < escapable.patterns.size() && found.size() < kHintsToConfirm; ++i) {
      ASSIGN_OR_RETURN(const bool held, probe.Holds(escapable.patterns[i]));
      if (held) found.insert(i);
    }
  } else if (segment.text_bytes() <= kHintScanBytes) {
    ASSIGN_OR_RETURN(const Texts texts, segment.ReadAll(task.options));
    const SpelledSet set(escapable.patterns, escapable.spelling);
    for (const std::string_view text : texts.views) {
      SpelledSet::Scan scan(set, text);
      for (auto matches = scan.Next(0); !matches.empty();
           matches = scan.Next(matches[0].begin + 1)) {
        found.insert(matches[0].pattern);
      }
    }
  }
  return found;
}

}  // namespace

absl::StatusOr<std::optional<size_t>> FindEscapedOnly(
    const ArchiveList& archives, std::span<const CountQuery> queries,
    const Resources& resources) {
  const bool ignore_case =
      std::ranges::any_of(queries, &CountQuery::ignore_case);
  if (ignore_case) RETURN_IF_ERROR(LoadUnicode());
  EscapablePatterns escapable{{ignore_case, /*json_string=*/true}};
  uint64_t characters = 0;
  for (size_t i = 0; i < queries.size() && characters < 4 * kHintSteps; ++i) {
    std::u32string pattern =
        escapable.spelling.Parse(queries[i].bytes, queries[i].wild);
    if (std::ranges::none_of(pattern, IsUsuallyEscaped)) continue;
    characters += pattern.size();
    escapable.patterns.push_back(std::move(pattern));
    escapable.indexes.push_back(i);
  }
  if (escapable.patterns.empty()) return std::nullopt;

  std::mutex mutex;
  std::set<size_t> candidates;
  RETURN_IF_ERROR(ForEachSegment(
      archives, resources, [&](const SegmentTask& task) -> absl::Status {
        ASSIGN_OR_RETURN(std::set<size_t> found, EscapedIn(task, escapable));
        const std::lock_guard lock(mutex);
        candidates.merge(found);
        return absl::OkStatus();
      }));
  // A candidate may be in a removed member, or also be present as typed.
  size_t tried = 0;
  for (const size_t candidate : candidates) {
    if (tried++ == kHintsToConfirm) break;
    const size_t index = escapable.indexes[candidate];
    std::vector<CountQuery> both(2, queries[index]);
    both[0].json_string = false;
    both[1].json_string = true;
    ASSIGN_OR_RETURN(const std::vector<uint64_t> counts,
                     CountQueries(archives, both, resources));
    if (counts[0] == 0 && counts[1] > 0) return index;
  }
  return std::nullopt;
}

}  // namespace tally
