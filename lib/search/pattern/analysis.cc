#include "lib/search/pattern/analysis.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "lib/search/pattern/chain.h"
#include "lib/search/pattern/rarity.h"

namespace tally {
namespace {

// How many ways through a pattern's choices are followed apart.
constexpr size_t kMaxChains = 16;
// How many parts of a conjunction are kept.
constexpr size_t kMaxConjuncts = 8;
// Past this many bytes of patterns, counting in a trie costs more than a scan.
constexpr uint64_t kMaxAnalysedWeight = 400'000;

using Chains = std::vector<Chain>;

Requirement OfFactor(Factor factor) {
  Requirement requirement = {.kind = Requirement::Kind::kFactor};
  requirement.factors.push_back(std::move(factor));
  return requirement;
}

// Keeps the forms that Requirement promises: flat, and with no empty parts.
Requirement Join(Requirement::Kind kind, std::vector<Requirement> parts) {
  Requirement joined = {.kind = kind};
  for (Requirement& part : parts) {
    if (part.kind == kind) {
      std::ranges::move(part.parts, std::back_inserter(joined.parts));
    } else if (part.always() || part.never()) {
      return std::move(part);
    } else {
      joined.parts.push_back(std::move(part));
    }
  }
  if (joined.parts.size() == 1) return std::move(joined.parts[0]);
  return joined;
}

Requirement AnyOf(std::vector<Requirement> parts) {
  return Join(Requirement::Kind::kAny, std::move(parts));
}

// The chance of a hit at a place, for a part whose best comes first.
double ChanceOf(const Requirement& requirement) {
  if (requirement.kind == Requirement::Kind::kFactor) {
    return Chance(ColumnsOf(requirement.factor()));
  }
  if (requirement.kind == Requirement::Kind::kAll) {
    return requirement.always() ? 1 : ChanceOf(requirement.parts[0]);
  }
  double chance = 0;
  for (const Requirement& part : requirement.parts) chance += ChanceOf(part);
  return chance;
}

Requirement AllOf(std::vector<Requirement> parts) {
  std::erase_if(parts, [](const Requirement& part) { return part.always(); });
  if (parts.size() == 1) return std::move(parts[0]);
  std::vector<std::pair<double, size_t>> order;
  for (size_t i = 0; i < parts.size(); ++i) {
    order.emplace_back(ChanceOf(parts[i]), i);
  }
  std::ranges::sort(order);
  order.resize(std::min(order.size(), kMaxConjuncts));
  std::vector<Requirement> best;
  best.reserve(order.size());
  for (const auto& [chance, i] : order) best.push_back(std::move(parts[i]));
  return Join(Requirement::Kind::kAll, std::move(best));
}

Requirement OneOfChains(const Chains& chains) {
  std::vector<Requirement> choices;
  for (const Chain& chain : chains) {
    std::vector<Requirement> factors;
    for (Factor& factor : FactorsOf(chain)) {
      factors.push_back(OfFactor(std::move(factor)));
    }
    choices.push_back(Join(Requirement::Kind::kAll, std::move(factors)));
  }
  return AnyOf(std::move(choices));
}

size_t Longest(const Chains& chains) {
  size_t longest = 0;
  for (const Chain& chain : chains) longest = std::max(longest, chain.size());
  return longest;
}

// What is known of the strings that a tree matches. By default, nothing.
struct Knowledge {
  static Knowledge Exactly(Chains chains) {
    return {.exact = true, .ends = std::move(chains)};
  }

  const Chains& beginnings() const { return exact ? ends : starts; }

  // Turns `ends` into a fact about the strings' starts or insides, as whatever
  // comes next cannot be joined to it.
  void Close() {
    if (std::exchange(exact, false)) {
      starts = ends;
    } else {
      inside.push_back(OneOfChains(ends));
    }
  }

  void Append(const Knowledge& next) {
    const Chains& heads = next.beginnings();
    if (ends.size() * heads.size() > kMaxChains ||
        Longest(ends) + Longest(heads) > kMaxChainLength) {
      Close();
      ends = heads;
    } else {
      Extend(heads);
    }
    if (next.exact) return;
    Close();
    ends = next.ends;
  }

  void Extend(const Chains& heads) {
    Chains product;
    for (Chain& end : ends) {
      if (heads.empty()) break;
      const size_t first = product.size();
      product.insert(product.end(), heads.size() - 1, end);
      product.push_back(std::move(end));
      for (size_t i = 0; i < heads.size(); ++i) {
        Chain& chain = product[first + i];
        chain.insert(chain.end(), heads[i].begin(), heads[i].end());
      }
    }
    ends = std::move(product);
  }

  Requirement Require() && {
    if (exact) return OneOfChains(ends);
    inside.push_back(OneOfChains(starts));
    if (ends != starts) inside.push_back(OneOfChains(ends));
    return AllOf(std::move(inside));
  }

  bool exact = false;         // Whether each string is all of one of `ends`.
  Chains starts = {Chain()};  // Unless exact, each starts with one of these,
  Chains ends = {Chain()};    // ends with one of these,
  std::vector<Requirement> inside;  // and meets all of these.
};

class Analyser {
 public:
  explicit Analyser(bool ignore_case) : ignore_case_(ignore_case) {}

  Knowledge Summarize(const Expr& expr) const {
    switch (expr.kind) {
      case Expr::Kind::kLiteral:
        return OfLiteral(expr.bytes);
      case Expr::Kind::kSet:
        return OfForm(expr.set.Form());
      case Expr::Kind::kAssertion:
        return Knowledge::Exactly({Chain()});
      case Expr::Kind::kSequence:
        return OfSequence(expr.parts);
      case Expr::Kind::kChoice:
        return OfChoice(expr.parts);
      case Expr::Kind::kRepeat:
        return OfRepeat(Summarize(expr.parts[0]), expr.min, expr.max);
      case Expr::Kind::kCapture:
        return Summarize(expr.parts[0]);
      case Expr::Kind::kBackReference:
        break;
    }
    return {};
  }

  Knowledge OfLiteral(std::string_view literal) const {
    Chain chain = FormsOf(literal, ignore_case_);
    if (chain.size() <= kMaxChainLength) {
      return Knowledge::Exactly({std::move(chain)});
    }
    return {.starts = {Chain(chain.begin(), chain.begin() + kMaxChainLength)},
            .ends = {Chain(chain.end() - kMaxChainLength, chain.end())}};
  }

  Knowledge OfChoice(std::span<const Expr> parts) const {
    if (parts.size() == 1) return Summarize(parts[0]);
    if (parts.size() > kMaxAnalysedWeight / kMaxChainLength) return {};
    Chains chains;
    std::vector<Requirement> choices;
    for (const Expr& part : parts) {
      Knowledge summary = Summarize(part);
      if (summary.exact && chains.size() + summary.ends.size() <= kMaxChains) {
        std::ranges::move(summary.ends, std::back_inserter(chains));
      } else {
        choices.push_back(std::move(summary).Require());
      }
    }
    if (choices.empty()) return Knowledge::Exactly(std::move(chains));
    choices.push_back(OneOfChains(chains));
    Knowledge choice;
    choice.inside.push_back(AnyOf(std::move(choices)));
    return choice;
  }

 private:
  static Knowledge OfForm(ByteForm form) {
    const bool empty =
        form.singles.none() && form.listed.empty() && !form.all_beyond_ascii;
    return Knowledge::Exactly(empty ? Chains() : Chains{{std::move(form)}});
  }

  Knowledge OfSequence(const std::vector<Expr>& parts) const {
    Knowledge sequence = Knowledge::Exactly({Chain()});
    for (const Expr& part : parts) {
      Knowledge next = Summarize(part);
      sequence.Append(next);
      std::ranges::move(next.inside, std::back_inserter(sequence.inside));
      if (sequence.inside.size() > 4 * kMaxConjuncts) {
        // The rest could add little, at a cost without bound.
        sequence.ends = {Chain()};
        break;
      }
    }
    return sequence;
  }

  static Knowledge OfRepeat(Knowledge part, uint32_t min, uint32_t max) {
    if (max == 0) return Knowledge::Exactly({Chain()});
    if (min == 0) {
      if (max > 1 || !part.exact || part.ends.size() >= kMaxChains) return {};
      part.ends.emplace_back();
      return part;
    }
    // Every match both starts and ends with `copies` repeats.
    Knowledge repeat = Knowledge::Exactly({Chain()});
    uint32_t copies = 0;
    do {
      repeat.Append(part);
    } while (++copies < std::min<uint32_t>(min, kMaxChainLength) &&
             repeat.inside.empty());
    if (copies < max && repeat.exact) repeat.Close();
    std::ranges::move(part.inside, std::back_inserter(repeat.inside));
    return repeat;
  }

  const bool ignore_case_;
};

}  // namespace

Requirement RequirementOf(std::span<const Expr> patterns, bool ignore_case) {
  return Analyser(ignore_case).OfChoice(patterns).Require();
}

Requirement RequirementOf(std::span<const std::string> literals,
                          bool ignore_case) {
  uint64_t weight = 0;
  for (const std::string& literal : literals) {
    weight += std::min(literal.size(), kMaxChainLength);
    if (literal.empty() || weight > kMaxAnalysedWeight) return {};
  }
  std::vector<Requirement> choices;
  choices.reserve(literals.size());
  for (const std::string_view literal : literals) {
    choices.push_back(
        ignore_case ? Analyser(true).OfLiteral(literal).Require()
                    : OfFactor(Factor(literal.substr(0, kMaxFactorBytes))));
  }
  return AnyOf(std::move(choices));
}

}  // namespace tally
