#include "lib/search/grep/candidates.h"

#include <algorithm>
#include <bit>
#include <iterator>
#include <queue>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "lib/index/segment/least_costs.h"
#include "lib/support/base/chars.h"

namespace tally {
namespace {

// The share of a scan's cost that the search of the index may spend: when it is
// sure to complete within that, and when it may have to stop part way.
constexpr double kCompleteShare = 1.0 / 2;
constexpr double kPartialShare = 1.0 / 16;
constexpr double kLeastSteps = 32;
// Up to this many bytes, asking for each child beats listing them all.
constexpr int kFewBytes = 2;

// A string that the trie holds and that a factor's strings begin with.
struct PartialMatch {
  Node node;
  Factor::State state = Factor::kStart;

  // The most frequent is extended first, as that removes the most candidates.
  friend bool operator<(const PartialMatch& a, const PartialMatch& b) {
    return a.node.count() < b.node.count();
  }
};

class Frontier : public std::priority_queue<PartialMatch> {
 public:
  // Roughly the most frequent first.
  std::span<const PartialMatch> matches() const { return c; }
};

// The bytes that must come next after `state`, as far as there is no choice.
std::string ForcedBytes(const Factor& factor, Factor::State state) {
  constexpr size_t kMostForcedBytes = 64;
  std::string bytes;
  while (bytes.size() < kMostForcedBytes) {
    const std::span<const Factor::Arc> arcs = factor.ArcsFrom(state);
    if (arcs.size() != 1 || arcs[0].low != arcs[0].high) break;
    bytes += static_cast<char>(arcs[0].low);
    state = arcs[0].to;
  }
  return bytes;
}

class CandidateFinder {
 public:
  CandidateFinder(const Segment& segment, const CandidateOptions& options)
      : segment_(segment),
        trie_(*segment.index()),
        options_(options),
        anchored_(trie_.of_lines() && !options.cut_lines) {}

  // Takes about `steps` steps at most.
  absl::StatusOr<std::optional<Candidates>> Find(const Requirement& requirement,
                                                 double steps) {
    switch (requirement.kind) {
      case Requirement::Kind::kFactor:
        return SearchFactor(requirement.factor(), steps);
      case Requirement::Kind::kAll:
        return Rarest(requirement.parts, steps);
      case Requirement::Kind::kAny:
        break;
    }
    return Union(requirement.parts, steps);
  }

 private:
  absl::StatusOr<std::optional<Candidates>> Rarest(
      std::span<const Requirement> parts, double steps) {
    if (options_.cut_lines && !parts.empty()) parts = parts.first(1);
    std::optional<Candidates> best;
    double limit = spent_ + steps;
    for (const Requirement& part : parts) {
      const double left = limit - spent_;
      if (left <= 0) break;
      const bool takes_all = &part == &parts.back() || MostSteps(part) <= left;
      ASSIGN_OR_RETURN(auto found, Find(part, takes_all ? left : left / 2));
      if (!found || (best && best->rows <= found->rows)) continue;
      best = std::move(found);
      if (best->rows == 0) break;
      // Another part can save no more than it costs to find these lines.
      const double cost =
          LeastFindLinesCost(segment_, best->rows, options_.surroundings);
      limit = std::min(limit, spent_ + cost * kPartialShare / kStepCost);
    }
    return best;
  }

  absl::StatusOr<std::optional<Candidates>> Union(
      std::span<const Requirement> parts, double steps) {
    Candidates all{.anchored = anchored_};
    const double limit = spent_ + steps;
    for (const Requirement& part : parts) {
      if (spent_ >= limit) return std::nullopt;
      ASSIGN_OR_RETURN(const auto found, Find(part, limit - spent_));
      if (!found) return std::nullopt;
      all.rows += found->rows;
      all.complete &= found->complete;
      std::ranges::copy(found->nodes, std::back_inserter(all.nodes));
      std::ranges::copy(found->factors, std::back_inserter(all.factors));
    }
    return all;
  }

  // Runs the factor's automaton down the trie (Baeza-Yates and Gonnet, "Fast
  // text searching for regular expressions or automaton searching on tries",
  // 1996). Partial matches that remain when the steps run out are candidates.
  absl::StatusOr<std::optional<Candidates>> SearchFactor(const Factor& factor,
                                                         double steps) {
    Candidates found{.factors = {&factor}, .anchored = anchored_};
    const Anchors anchors = anchored_ ? factor.anchors() : Anchors();
    Frontier frontier;
    const double limit = spent_ + steps;
    ASSIGN_OR_RETURN(const std::vector<Node> roots,
                     anchors.start ? LineStarts() : std::vector{trie_.Root()});
    for (const Node root : roots) {
      RETURN_IF_ERROR(Extend({root}, factor, frontier));
    }
    while (!frontier.empty()) {
      const PartialMatch match = frontier.top();
      frontier.pop();
      const bool at_end = factor.ArcsFrom(match.state).empty();
      if ((at_end && !anchors.end) ||
          (spent_ >= limit && factor.literal().empty())) {
        found.nodes.push_back(match.node);
        found.complete &= at_end;
      } else if (at_end) {
        RETURN_IF_ERROR(AppendLineEnds(match.node, found.nodes));
      } else {
        RETURN_IF_ERROR(Extend(match, factor, frontier));
      }
    }
    found.rows = RowCount(found.nodes);
    return found;
  }

  // The rows at which `^` may hold. No two of the nodes overlap.
  absl::StatusOr<std::vector<Node>> LineStarts() {
    std::vector<Node> starts = {trie_.Starts(), Node(), Node()};
    ASSIGN_OR_RETURN(starts[1], trie_.Descend(trie_.Starts(), kUtf8Mark));
    if (options_.surroundings.nul_ends_line) {
      ASSIGN_OR_RETURN(starts[2], trie_.Child(trie_.Root(), 0));
    }
    std::erase_if(starts, [](Node node) { return node.empty(); });
    return starts;
  }

  // Appends a row in the same line for each of `node` at which `$` may hold.
  absl::Status AppendLineEnds(Node node, std::vector<Node>& nodes) {
    ASSIGN_OR_RETURN(const Node after_cr, trie_.Child(node, '\r'));
    const std::string_view ends("\n\0",
                                options_.surroundings.nul_ends_line ? 2 : 1);
    for (const Node before : {node, after_cr}) {
      if (before.empty()) continue;
      for (const char end : ends) {
        ASSIGN_OR_RETURN(const Node ended, trie_.Child(before, end));
        if (!ended.empty()) nodes.push_back(ended);
      }
      ASSIGN_OR_RETURN(const std::vector<Node> open, trie_.OpenEnds(before));
      nodes.insert(nodes.end(), open.begin(), open.end());
      spent_ += static_cast<double>(1 + ends.size() + open.size());
    }
    return absl::OkStatus();
  }

  // Lets a remote trie fetch the pages of many steps at once.
  absl::Status ExpectSteps(const PartialMatch& next, const Factor& factor,
                           const Frontier& frontier) const {
    constexpr size_t kMostExpected = 64;
    if (frontier.empty()) {
      return trie_.ExpectPath(next.node, ForcedBytes(factor, next.state));
    }
    std::vector<Node> nodes = {next.node};
    for (const PartialMatch& match : frontier.matches()) {
      if (nodes.size() == kMostExpected) break;
      if (!factor.ArcsFrom(match.state).empty()) nodes.push_back(match.node);
    }
    return trie_.ExpectChildren(nodes);
  }

  absl::Status Extend(const PartialMatch& match, const Factor& factor,
                      Frontier& frontier) {
    if (trie_.remote()) RETURN_IF_ERROR(ExpectSteps(match, factor, frontier));
    const std::span<const Factor::Arc> arcs = factor.ArcsFrom(match.state);
    uint32_t bytes = 0;
    for (const Factor::Arc& arc : arcs) bytes += arc.high - arc.low + 1;
    if (bytes <= std::max<uint32_t>(kFewBytes, MostAskedFor(match.node))) {
      for (const Factor::Arc& arc : arcs) {
        for (unsigned byte = arc.low; byte <= arc.high; ++byte, ++spent_) {
          ASSIGN_OR_RETURN(const Node child, trie_.Child(match.node, byte));
          if (!child.empty()) frontier.push({child, arc.to});
        }
      }
      return absl::OkStatus();
    }
    RETURN_IF_ERROR(trie_.Children(match.node, edges_));
    spent_ += 1 + static_cast<double>(edges_.size()) / 2;
    auto arc = arcs.begin();
    for (const auto& [byte, child] : edges_) {
      while (arc != arcs.end() && arc->high < byte) ++arc;
      if (arc != arcs.end() && arc->low <= byte)
        frontier.push({child, arc->to});
    }
    return absl::OkStatus();
  }

  // Up to how many children to ask for one by one. A frequent string has
  // dozens, and listing them takes as many steps.
  static uint32_t MostAskedFor(Node node) {
    return std::bit_width(node.count()) / 2;
  }

  const Segment& segment_;
  const Trie& trie_;
  const CandidateOptions options_;
  const bool anchored_;
  double spent_ = 0;
  std::vector<Edge> edges_;
};

}  // namespace

absl::StatusOr<std::optional<Candidates>> FindCandidates(
    const Requirement& requirement, const Segment& segment,
    const CandidateOptions& options) {
  const double steps = options.scan_cost / kStepCost;
  const double share = MostSteps(requirement) <= steps * kCompleteShare
                           ? kCompleteShare
                           : kPartialShare;
  return CandidateFinder(segment, options)
      .Find(requirement, std::max(steps * share, kLeastSteps));
}

std::vector<const Factor*> FirstFactors(const Requirement& requirement) {
  if (requirement.kind == Requirement::Kind::kFactor) {
    return {&requirement.factor()};
  }
  std::vector<const Factor*> factors;
  for (const Requirement& part : requirement.parts) {
    std::ranges::copy(FirstFactors(part), std::back_inserter(factors));
    if (requirement.kind == Requirement::Kind::kAll) break;
  }
  return factors;
}

double MostSteps(const Requirement& requirement) {
  double steps = 0;
  for (const Factor& factor : requirement.factors) {
    steps += factor.string_count() * static_cast<double>(factor.max_length());
  }
  for (const Requirement& part : requirement.parts) steps += MostSteps(part);
  return steps;
}

}  // namespace tally
