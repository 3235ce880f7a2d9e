#include "lib/search/questions/mask.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "lib/index/segment/least_costs.h"

namespace tally {
namespace {

// Moves sets of nodes down a trie. Empties them once it has used up its steps,
// or a set has grown past `most_nodes`.
class MaskWalk {
 public:
  MaskWalk(const Trie& trie, uint64_t steps, uint64_t most_nodes)
      : trie_(trie), steps_(steps), most_nodes_(most_nodes) {}

  bool exhausted() const { return exhausted_; }

  absl::Status Step(std::optional<uint8_t> byte, std::vector<Node>& nodes) {
    if (nodes.size() > 1) RETURN_IF_ERROR(trie_.ExpectChildren(nodes));
    std::vector<Node> children;
    for (const Node node : nodes) {
      if (byte) {
        ASSIGN_OR_RETURN(const Node child, trie_.Child(node, *byte));
        if (!child.empty()) children.push_back(child);
      } else {
        RETURN_IF_ERROR(trie_.Children(node, edges_));
        for (const Edge& edge : edges_) children.push_back(edge.child);
      }
      if (std::max(nodes.size(), children.size()) >
          std::min(steps_, most_nodes_)) {
        exhausted_ = true;
        children.clear();
        break;
      }
    }
    steps_ -= std::min(steps_, std::max(nodes.size(), children.size()));
    nodes = std::move(children);
    return absl::OkStatus();
  }

 private:
  const Trie& trie_;
  uint64_t steps_;
  const uint64_t most_nodes_;
  bool exhausted_ = false;
  std::vector<Edge> edges_;
};

}  // namespace

Mask::Mask(const CountQuery& pattern)
    : bytes_(pattern.bytes), wild_(pattern.wild) {
  wild_.resize(size());
  for (size_t i = 0, run = 0; i < size(); ++i) {
    run = wild_[i] ? 0 : run + 1;
    if (run <= run_length_) continue;
    run_offset_ = i + 1 - run;
    run_length_ = run;
  }
}

void Mask::IncludeIn(StringBounds& bounds) const {
  bounds.Include(bytes_);
  if (run_length_ < size()) bounds.spans_lines = bounds.holds_nul = true;
}

bool Mask::MatchesAt(const char* text) const {
  if (run_length_ == size()) return true;
  for (size_t i = 0; i < size(); ++i) {
    if (text[i] != bytes_[i] && !wild_[i]) return false;
  }
  return true;
}

uint64_t Mask::CountIn(std::string_view text) const {
  if (text.size() < size()) return 0;
  const size_t places = text.size() - size() + 1;
  if (run_length_ == 0) return places;
  const char* const runs = text.data() + run_offset_;
  uint64_t count = 0;
  for (size_t at = 0; at < places; ++at) {
    const void* run = memmem(runs + at, places - at + run_length_ - 1,
                             &bytes_[run_offset_], run_length_);
    if (run == nullptr) break;
    at = static_cast<const char*>(run) - runs;
    count += MatchesAt(&text[at]) ? 1 : 0;
  }
  return count;
}

absl::StatusOr<LineHits> Mask::CrossingAt(const Trie& trie, size_t place,
                                          std::span<const Node> nodes) const {
  LineHits line_ends;
  for (const Node node : nodes) {
    if (IsNewlineNode(trie, node)) line_ends.nodes.push_back(node);
  }
  size_t end = place + 1;
  while (end < size() && !wild_[end] && bytes_[end++] != '\n') continue;
  if (line_ends.nodes.empty() || end == place + 1) return line_ends;
  ASSIGN_OR_RETURN(
      const Node starts,
      trie.Descend(trie.Starts(), std::string_view(bytes_).substr(
                                      place + 1, end - place - 1)));
  if (starts.empty()) return LineHits();
  return starts.count() < line_ends.rows() ? LineHits{{starts}} : line_ends;
}

// Wildcards at the front would branch through the whole trie. So count the
// rest, and take away what lies too near the start of a piece or line.
absl::StatusOr<std::optional<Mask::Found>> Mask::FindIn(const Segment& segment,
                                                        uint64_t memory) const {
  if (segment.index() == nullptr) return std::nullopt;
  const Trie& trie = *segment.index();
  const size_t front = std::ranges::find(wild_, false) - wild_.begin();
  if (front == size() && trie.of_lines()) return std::nullopt;
  MaskWalk walk(trie, size() + ScanCost(segment) / kStepCost,
                1 + memory / 16 / sizeof(Node));
  const auto descend = [&](std::vector<Node>& nodes,
                           LineHits* crossing) -> absl::Status {
    for (size_t i = front; i < size() && !nodes.empty(); ++i) {
      RETURN_IF_ERROR(walk.Step(
          wild_[i] ? std::nullopt : std::optional<uint8_t>(bytes_[i]), nodes));
      if (crossing == nullptr || i + 1 == size()) continue;
      ASSIGN_OR_RETURN(const LineHits hits, CrossingAt(trie, i, nodes));
      crossing->Add(hits);
    }
    return absl::OkStatus();
  };

  Found found{.ends = {trie.Root()}};
  RETURN_IF_ERROR(
      descend(found.ends, trie.of_lines() ? &found.crossing : nullptr));
  found.count = RowCount(found.ends);
  std::vector<Node> starts = {trie.Starts()};
  for (size_t i = 0; i < front && found.count > 0 && !starts.empty(); ++i) {
    if (i > 0) RETURN_IF_ERROR(walk.Step(std::nullopt, starts));
    std::vector<Node> early = starts;
    RETURN_IF_ERROR(descend(early, nullptr));
    found.count -= RowCount(early);
    if (trie.of_lines()) found.crossing.Add({std::move(early)});
  }
  if (walk.exhausted()) return std::nullopt;
  if (found.crossing.nodes.empty()) return found;
  ASSIGN_OR_RETURN(LineHits rarest, RarestPart(trie, bytes_, wild_));
  Surroundings& around = found.crossing.around;
  around.lines_before = around.lines_after =
      rarest.around.lines_before + rarest.around.lines_after;
  if (rarest.rows() <= found.crossing.rows())
    found.crossing = std::move(rarest);
  return found;
}

}  // namespace tally
