#include "lib/search/pattern/engine.h"

#include "absl/container/inlined_vector.h"
#include "lib/support/base/chars.h"

namespace tally {

absl::Status CollectMatches(std::string_view line, size_t pattern_count,
                            const FindNext& find_next,
                            std::vector<Span>& matches) {
  // A pattern's next match stays good until the search has passed its start.
  absl::InlinedVector<std::optional<Span>, 2> next(pattern_count, Span());
  for (size_t from = 0; from < line.size();) {
    std::optional<Span> best;
    for (size_t pattern = 0; pattern < pattern_count; ++pattern) {
      std::optional<Span>& match = next[pattern];
      if (match && (from == 0 || match->begin < from)) {
        ASSIGN_OR_RETURN(match, find_next(pattern, from));
      }
      if (match && (!best || match->begin < best->begin ||
                    (match->begin == best->begin && match->end > best->end))) {
        best = match;
      }
    }
    if (!best || best->begin >= line.size()) break;
    from = best->end;
    if (best->empty()) {
      from += FirstChar(line.substr(from)).length;
    } else {
      matches.push_back(*best);
    }
  }
  return absl::OkStatus();
}

void Uncapitalize(std::string_view text, std::string_view capitals,
                  std::vector<Span>& spans) {
  if (IsAscii(text)) return;
  size_t in_text = 0;
  size_t in_capitals = 0;
  const auto translate = [&](size_t& offset) {
    while (in_capitals < offset) {
      in_text += FirstChar(text.substr(in_text)).length;
      in_capitals += FirstChar(capitals.substr(in_capitals)).length;
    }
    offset = in_text;
  };
  for (Span& span : spans) {
    translate(span.begin);
    translate(span.end);
  }
  // Those of stray bytes inside one character.
  std::erase_if(spans, [](const Span& span) { return span.empty(); });
}

}  // namespace tally
