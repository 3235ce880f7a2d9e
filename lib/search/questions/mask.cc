#include "lib/search/questions/mask.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "lib/index/segment/least_costs.h"

namespace tally {
namespace {

// Moves sets of nodes down a trie. Once its steps are spent, empties them.
class MaskWalk {
 public:
  MaskWalk(const Trie& trie, uint64_t steps) : trie_(trie), steps_(steps) {}

  bool spent() const { return spent_; }

  absl::Status Step(std::optional<uint8_t> byte, std::vector<Node>& nodes) {
    std::vector<Node> children;
    for (const Node node : nodes) {
      if (byte) {
        ASSIGN_OR_RETURN(const Node child, trie_.Child(node, *byte));
        if (!child.empty()) children.push_back(child);
      } else {
        RETURN_IF_ERROR(trie_.Children(node, edges_));
        for (const Edge& edge : edges_) children.push_back(edge.child);
      }
      if (std::max(nodes.size(), children.size()) > steps_) {
        spent_ = true;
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
  bool spent_ = false;
  std::vector<Edge> edges_;
};

}  // namespace

Mask::Mask(std::string bytes, std::vector<bool> wild)
    : bytes_(std::move(bytes)), wild_(std::move(wild)) {
  for (size_t i = 0, run = 0; i < size(); ++i) {
    run = wild_[i] ? 0 : run + 1;
    if (run <= run_length_) continue;
    run_offset_ = i + 1 - run;
    run_length_ = run;
  }
}

void Mask::Widen(Scope& scope) const {
  scope.Include(bytes_);
  if (run_length_ < size()) scope.spans_lines = scope.holds_nul = true;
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

// Wildcards at the front would branch through the whole trie. So count the
// rest, and take away what lies too near the start of a piece.
absl::StatusOr<std::optional<Mask::Found>> Mask::FindIn(
    const Segment& segment) const {
  const size_t front = std::ranges::find(wild_, false) - wild_.begin();
  MaskWalk walk(*segment.index(), size() + ScanCost(segment) / kStepCost);
  const auto descend = [&](std::vector<Node>& nodes) -> absl::Status {
    for (size_t i = front; i < size() && !nodes.empty(); ++i) {
      RETURN_IF_ERROR(walk.Step(
          wild_[i] ? std::nullopt : std::optional<uint8_t>(bytes_[i]), nodes));
    }
    return absl::OkStatus();
  };

  Found found{.ends = {segment.index()->Root()}};
  RETURN_IF_ERROR(descend(found.ends));
  found.count = RowCount(found.ends);
  std::vector<Node> starts = {{0, segment.piece_count()}};
  for (size_t i = 0; i < front && found.count > 0 && !starts.empty(); ++i) {
    if (i > 0) RETURN_IF_ERROR(walk.Step(std::nullopt, starts));
    std::vector<Node> early = starts;
    RETURN_IF_ERROR(descend(early));
    found.count -= RowCount(early);
  }
  if (walk.spent()) return std::nullopt;
  return found;
}

}  // namespace tally
