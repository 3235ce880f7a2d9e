#include "lib/search/questions/stretch_search.h"

#include <algorithm>
#include <utility>

#include "lib/search/questions/line_hits.h"

namespace tally {
namespace {

// A walk starts so many characters further back than walks usually get.
constexpr double kReachMargin = 2.5;
// The weight of the latest walk in that mean.
constexpr double kReachWeight = 1.0 / 64;

}  // namespace

// After a newline in a line trie, the walk goes on from the starts of all the
// lines. So it may get further than any occurrence does, but never less far.
absl::Status StretchSearch::Extend(std::u32string_view text, size_t begin,
                                   Reach& reach) {
  const Trie& trie = walk_.trie();
  const auto ends_line = [&](const std::vector<Node>& nodes) {
    return !nodes.empty() && IsNewlineNode(trie, nodes.back());
  };
  reach.begin = begin;
  nodes_.assign(1, trie.Root());
  crossed_.clear();
  for (reach.end = begin; reach.end < text.size(); ++reach.end) {
    reach.nodes = nodes_;
    if (ends_line(nodes_) || ends_line(crossed_)) {
      crossed_.push_back(trie.Starts());
    }
    RETURN_IF_ERROR(walk_.Step(text[reach.end], nodes_));
    if (!crossed_.empty()) {
      RETURN_IF_ERROR(walk_.Step(text[reach.end], crossed_));
    }
    if (nodes_.empty() && crossed_.empty()) break;
  }
  if (reach.end == text.size()) reach.nodes = nodes_;
  // A true overlap says nothing of chance, so it has a bounded effect.
  const double length =
      std::min(static_cast<double>(reach.end - begin), 2 * usual_reach_ + 1);
  usual_reach_ += (length - usual_reach_) * kReachWeight;
  return absl::OkStatus();
}

absl::StatusOr<std::vector<IndexedStretch>> StretchSearch::Find(
    const SoughtText& text, uint32_t least_longest) {
  const std::vector<uint32_t>& offsets = text.offsets;
  std::vector<IndexedStretch> found;
  uint64_t wanted = std::clamp<uint64_t>(least_longest, 1, min_length_);
  Reach known;  // The last walk that got to the end of its window.
  Reach reach;
  // Any stretch still to be found starts at `first` or later, and reaches the
  // window's `end`.
  for (size_t first = 0, end = 0; !walk_.exhausted();) {
    end = std::max(end, first + 1);
    while (end < offsets.size() && offsets[end] - offsets[first] < wanted)
      ++end;
    if (end >= offsets.size()) break;
    const bool helps = known.end > known.begin && known.begin >= first;
    if (helps && known.end < end) {
      first = known.begin + 1;
    } else if (helps && known.begin == first) {
      const IndexedStretch& stretch =
          found.emplace_back(IndexedStretch{.begin = offsets[first],
                                            .end = offsets[known.end],
                                            .nodes = known.nodes});
      wanted = std::min<uint64_t>(stretch.size() + 1, min_length_);
      end = known.end + 1;
      ++first;
    } else {
      const auto back = static_cast<size_t>(usual_reach_ + kReachMargin);
      const size_t start =
          helps ? (first + known.begin) / 2 : end - std::min(back, end - first);
      RETURN_IF_ERROR(Extend(text.characters, start, reach));
      if (reach.end < end) {
        first = start + 1;
      } else {
        std::swap(known, reach);
      }
    }
  }
  DropShortStretches(min_length_, found);
  return found;
}

}  // namespace tally
