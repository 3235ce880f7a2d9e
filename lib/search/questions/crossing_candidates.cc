#include "lib/search/questions/crossing_candidates.h"

#include <algorithm>
#include <utility>

#include "lib/search/questions/count.h"

namespace tally {
namespace {

class CandidateMaker {
 public:
  // Gives up once the strings that it has made take more than `most_bytes`.
  CandidateMaker(uint32_t length, uint64_t least_count, uint64_t most_bytes)
      : length_(length), least_count_(least_count), room_(most_bytes) {}

  bool gave_up() const { return room_ < 0; }

  // The common strings within a line that are shorter than a candidate.
  absl::StatusOr<std::vector<std::string>> CommonParts(MergedTrie& trie) {
    std::vector<std::string> parts;
    std::vector<std::pair<std::string, MergedNode>> stack = {{"", trie.root()}};
    std::vector<MergedEdge> edges;
    while (!stack.empty() && !gave_up()) {
      const auto [path, node] = std::move(stack.back());
      stack.pop_back();
      if (path.size() + 1 == length_ || path.ends_with('\n')) continue;
      RETURN_IF_ERROR(trie.Children(node, path, edges));
      for (auto& [byte, child] : edges) {
        if (child.count < least_count_) continue;
        parts.push_back(path + static_cast<char>(byte));
        room_ -= parts.back().size();
        stack.emplace_back(parts.back(), std::move(child));
      }
    }
    return parts;
  }

  // Extends each of `unfinished`, which end lines, in every way.
  std::vector<std::string> Join(std::vector<std::string> unfinished,
                                const std::vector<std::string>& line_starts) {
    std::vector<std::vector<std::string_view>> by_size(length_);
    std::vector<std::string_view> whole_lines;
    for (const std::string& start : line_starts) {
      by_size[start.size()].push_back(start);
      if (start.ends_with('\n')) whole_lines.push_back(start);
    }
    std::ranges::sort(whole_lines, {}, &std::string_view::size);
    std::vector<std::string> candidates;
    while (!unfinished.empty() && !gave_up()) {
      const std::string head = std::move(unfinished.back());
      unfinished.pop_back();
      const size_t missing = length_ - head.size();
      for (const std::string_view start : by_size[missing]) {
        Append(head, start, candidates);
      }
      for (const std::string_view line : whole_lines) {
        if (line.size() >= missing) break;
        Append(head, line, unfinished);
      }
    }
    return candidates;
  }

 private:
  void Append(const std::string& head, std::string_view tail,
              std::vector<std::string>& strings) {
    room_ -= head.size() + tail.size();
    if (!gave_up()) strings.push_back(head + std::string(tail));
  }

  const uint32_t length_;
  const uint64_t least_count_;
  int64_t room_;
};

}  // namespace

absl::StatusOr<std::optional<std::vector<std::string>>> CrossingCandidates(
    const ArchiveList& archives, MergedTrie& trie, uint32_t length,
    uint64_t least_count, const Resources& resources) {
  // With more, counting them would be slower than recoding a small archive.
  const uint64_t worthwhile = 4096 + trie.root().count / 4;
  CandidateMaker maker(length, least_count,
                       std::min(worthwhile, StringBytesAtOnce(resources)));
  ASSIGN_OR_RETURN(std::vector<std::string> line_ends, maker.CommonParts(trie));
  if (maker.gave_up()) return std::nullopt;
  std::erase_if(line_ends,
                [](const std::string& part) { return !part.ends_with('\n'); });
  if (line_ends.empty()) return line_ends;

  const StringBounds bounds{.longest_pattern = 1,
                            .longest_extension = length - 1,
                            .holds_nul = true,
                            .leading_newline = true};
  ASSIGN_OR_RETURN(const auto after_newlines,
                   MergedTrie::Open(archives, "\n", bounds, {}, resources));
  ASSIGN_OR_RETURN(const auto line_starts, maker.CommonParts(*after_newlines));
  std::vector<std::string> all = maker.Join(std::move(line_ends), line_starts);
  if (maker.gave_up()) return std::nullopt;
  return all;
}

}  // namespace tally
