#include "lib/search/grep/candidates.h"

#include <algorithm>
#include <bit>
#include <queue>
#include <utility>

#include "lib/index/segment/least_costs.h"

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

class CandidateFinder {
 public:
  CandidateFinder(const Segment& segment, FactorChoice choice)
      : segment_(segment), trie_(*segment.index()), choice_(choice) {}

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
    if (choice_ == FactorChoice::kFirst && !parts.empty())
      parts = parts.first(1);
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
      // Another part can save no more than it costs to locate these rows.
      limit = std::min(limit, spent_ + LeastLocateCost(segment_, best->rows) *
                                           kPartialShare / kStepCost);
    }
    return best;
  }

  absl::StatusOr<std::optional<Candidates>> Union(
      std::span<const Requirement> parts, double steps) {
    Candidates all;
    const double limit = spent_ + steps;
    for (const Requirement& part : parts) {
      if (spent_ >= limit) return std::nullopt;
      ASSIGN_OR_RETURN(const auto found, Find(part, limit - spent_));
      if (!found) return std::nullopt;
      all.rows += found->rows;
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
    Candidates found{.factors = {&factor}};
    std::priority_queue<PartialMatch> frontier;
    const double limit = spent_ + steps;
    RETURN_IF_ERROR(Extend({trie_.Root()}, factor, frontier));
    while (!frontier.empty()) {
      const PartialMatch match = frontier.top();
      frontier.pop();
      if (factor.ArcsFrom(match.state).empty() ||
          (spent_ >= limit && factor.literal().empty())) {
        found.nodes.push_back(match.node);
      } else {
        RETURN_IF_ERROR(Extend(match, factor, frontier));
      }
    }
    found.rows = RowCount(found.nodes);
    return found;
  }

  absl::Status Extend(const PartialMatch& match, const Factor& factor,
                      std::priority_queue<PartialMatch>& frontier) {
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
  const FactorChoice choice_;
  double spent_ = 0;
  std::vector<Edge> edges_;
};

}  // namespace

absl::StatusOr<std::optional<Candidates>> FindCandidates(
    const Requirement& requirement, const Segment& segment, FactorChoice choice,
    double scan_cost) {
  const double steps = scan_cost / kStepCost;
  const double share = MostSteps(requirement) <= steps * kCompleteShare
                           ? kCompleteShare
                           : kPartialShare;
  return CandidateFinder(segment, choice)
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
