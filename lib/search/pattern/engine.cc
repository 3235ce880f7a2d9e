#include "lib/search/pattern/engine.h"

#include <algorithm>

#include "absl/container/inlined_vector.h"
#include "lib/support/base/chars.h"

namespace tally {
namespace {

// Appends `pattern`'s empty matches at the start of `character` and inside it.
absl::Status CollectEmptyMatches(Span character, size_t pattern,
                                 const FindNext& find_next,
                                 std::vector<Span>& matches) {
  if (matches.empty() || matches.back().end < character.begin) {
    matches.push_back({character.begin, character.begin});
  }
  for (size_t at = character.begin + 1; at < character.end; ++at) {
    ASSIGN_OR_RETURN(const std::optional<Span> match, find_next(pattern, at));
    if (match == Span{at, at}) matches.push_back(*match);
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CollectMatches(std::string_view line, size_t pattern_count,
                            const FindNext& find_next, EmptyMatches empty,
                            std::vector<Span>& matches) {
  // A pattern's next match stays good until the search has passed its start.
  absl::InlinedVector<std::optional<Span>, 2> next(pattern_count, Span());
  const bool keep_empty = empty == EmptyMatches::kKeep;
  const size_t stop = line.size() + keep_empty;
  for (size_t from = 0; from < stop;) {
    std::optional<Span> best;
    size_t best_pattern = 0;
    for (size_t pattern = 0; pattern < pattern_count; ++pattern) {
      std::optional<Span>& match = next[pattern];
      if (match && (from == 0 || match->begin < from)) {
        ASSIGN_OR_RETURN(match, find_next(pattern, from));
      }
      if (match && (!best || match->begin < best->begin ||
                    (match->begin == best->begin && match->end > best->end))) {
        best = match;
        best_pattern = pattern;
      }
    }
    if (!best || best->begin >= stop) break;
    from = best->end;
    if (!best->empty()) {
      matches.push_back(*best);
      continue;
    }
    from += from < line.size() ? FirstChar(line.substr(from)).length : 1;
    if (keep_empty) {
      RETURN_IF_ERROR(CollectEmptyMatches({best->begin, from}, best_pattern,
                                          find_next, matches));
    }
  }
  return absl::OkStatus();
}

void MapFromUpperCase(std::string_view text, std::string_view upper,
                      EmptyMatches empty, std::vector<Span>& spans) {
  if (IsAscii(text)) return;
  size_t in_text = 0;
  size_t in_upper = 0;
  const auto translate = [&](size_t& offset) {
    while (in_upper < offset) {
      in_text += FirstChar(text.substr(in_text)).length;
      in_upper += FirstChar(upper.substr(in_upper)).length;
    }
    offset = in_text;
  };
  for (Span& span : spans) {
    translate(span.begin);
    translate(span.end);
  }
  // An offset inside a character has moved to its end.
  spans.erase(std::unique(spans.begin(), spans.end()), spans.end());
  if (empty == EmptyMatches::kOmit) {
    std::erase_if(spans, [](const Span& span) { return span.empty(); });
  }
}

}  // namespace tally
