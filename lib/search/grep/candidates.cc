#include "lib/search/grep/candidates.h"

#include <algorithm>
#include <bit>
#include <queue>
#include <utility>

#include "lib/index/segment/least_costs.h"

namespace tally {
namespace {

// The share of the stake that a walk may spend when it is sure to end within
// it, and when it may come to nothing.
constexpr double kSureShare = 1.0 / 2;
constexpr double kHopefulShare = 1.0 / 16;
constexpr double kLeastSteps = 32;
// Up to this many bytes, asking for each child beats listing them all.
constexpr int kFewBytes = 2;

// A string that the trie holds and that a factor's strings begin with.
struct Lead {
  Node node;
  Factor::State state = Factor::kStart;

  // The commonest has the most to gain from another step.
  friend bool operator<(const Lead& a, const Lead& b) {
    return a.node.count() < b.node.count();
  }
};

class CandidateFinder {
 public:
  CandidateFinder(const Segment& segment, Choice choice)
      : segment_(segment), trie_(*segment.trie()), choice_(choice) {}

  // Takes about `steps` steps at most.
  absl::StatusOr<std::optional<Candidates>> Find(const Requirement& requirement,
                                                 double steps) {
    switch (requirement.kind) {
      case Requirement::Kind::kFactor:
        return Walk(requirement.factor(), steps);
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
    if (choice_ == Choice::kFirst && !parts.empty()) parts = parts.first(1);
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
      // No other part can save more than this one costs.
      limit = std::min(limit, spent_ + LeastLocateCost(segment_, best->rows) *
                                           kHopefulShare / kStepCost);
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
  // 1996). What it has no steps left for stays a candidate.
  absl::StatusOr<std::optional<Candidates>> Walk(const Factor& factor,
                                                 double steps) {
    Candidates found{.factors = {&factor}};
    std::priority_queue<Lead> leads;
    const double limit = spent_ + steps;
    RETURN_IF_ERROR(Advance({trie_.Root()}, factor, leads));
    while (!leads.empty()) {
      const Lead lead = leads.top();
      leads.pop();
      if (factor.ArcsFrom(lead.state).empty() ||
          (spent_ >= limit && factor.literal().empty())) {
        found.nodes.push_back(lead.node);
      } else {
        RETURN_IF_ERROR(Advance(lead, factor, leads));
      }
    }
    found.rows = RowCount(found.nodes);
    return found;
  }

  absl::Status Advance(const Lead& lead, const Factor& factor,
                       std::priority_queue<Lead>& leads) {
    const std::span<const Factor::Arc> arcs = factor.ArcsFrom(lead.state);
    uint32_t bytes = 0;
    for (const Factor::Arc& arc : arcs) bytes += arc.high - arc.low + 1;
    if (bytes <= std::max<uint32_t>(kFewBytes, MostAskedFor(lead.node))) {
      for (const Factor::Arc& arc : arcs) {
        for (unsigned byte = arc.low; byte <= arc.high; ++byte, ++spent_) {
          ASSIGN_OR_RETURN(const Node child, trie_.Child(lead.node, byte));
          if (!child.empty()) leads.push({child, arc.to});
        }
      }
      return absl::OkStatus();
    }
    RETURN_IF_ERROR(trie_.Children(lead.node, edges_));
    spent_ += 1 + static_cast<double>(edges_.size()) / 2;
    auto arc = arcs.begin();
    for (const auto& [byte, child] : edges_) {
      while (arc != arcs.end() && arc->high < byte) ++arc;
      if (arc != arcs.end() && arc->low <= byte) leads.push({child, arc->to});
    }
    return absl::OkStatus();
  }

  // A common string has dozens of children, and listing them costs as much.
  static uint32_t MostAskedFor(Node node) {
    return std::bit_width(node.count()) / 2;
  }

  const Segment& segment_;
  const Trie& trie_;
  const Choice choice_;
  double spent_ = 0;
  std::vector<Edge> edges_;
};

}  // namespace

absl::StatusOr<std::optional<Candidates>> FindCandidates(
    const Requirement& requirement, const Segment& segment, Choice choice,
    double stake) {
  const double steps = stake / kStepCost;
  const double share =
      MostSteps(requirement) <= steps * kSureShare ? kSureShare : kHopefulShare;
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
