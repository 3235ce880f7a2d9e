#include "lib/search/pattern/analysis.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "lib/search/pattern/class_string.h"
#include "lib/search/pattern/frequency.h"
#include "lib/support/base/chars.h"

namespace tally {
namespace {

// How many combinations of a pattern's alternatives are tracked separately.
constexpr size_t kMaxClassStrings = 16;
// How many parts of a conjunction are kept.
constexpr size_t kMaxConjuncts = 8;
// Past this many bytes of patterns, counting in a trie costs more than a scan.
constexpr uint64_t kMaxAnalysedWeight = 400'000;

using ClassStrings = std::vector<ClassString>;

Requirement OfFactor(Factor factor) {
  Requirement requirement = {.kind = Requirement::Kind::kFactor};
  requirement.factors.push_back(std::move(factor));
  return requirement;
}

// Keeps Requirement's invariant: flat, and with no empty parts.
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

// The probability of a hit at an offset. A conjunction has its rarest part
// first.
double ProbabilityOf(const Requirement& requirement) {
  if (requirement.kind == Requirement::Kind::kFactor) {
    return Probability(ColumnsOf(requirement.factor()));
  }
  if (requirement.kind == Requirement::Kind::kAll) {
    return requirement.always() ? 1 : ProbabilityOf(requirement.parts[0]);
  }
  double probability = 0;
  for (const Requirement& part : requirement.parts)
    probability += ProbabilityOf(part);
  return probability;
}

Requirement AllOf(std::vector<Requirement> parts) {
  std::erase_if(parts, [](const Requirement& part) { return part.always(); });
  if (parts.size() == 1) return std::move(parts[0]);
  std::vector<std::pair<double, size_t>> order;
  for (size_t i = 0; i < parts.size(); ++i) {
    order.emplace_back(ProbabilityOf(parts[i]), i);
  }
  std::ranges::sort(order);
  order.resize(std::min(order.size(), kMaxConjuncts));
  std::vector<Requirement> best;
  best.reserve(order.size());
  for (const auto& [probability, i] : order)
    best.push_back(std::move(parts[i]));
  return Join(Requirement::Kind::kAll, std::move(best));
}

Requirement AnyOfStrings(const ClassStrings& strings) {
  std::vector<Requirement> choices;
  for (const ClassString& string : strings) {
    std::vector<Requirement> factors;
    for (Factor& factor : FactorsOf(string)) {
      factors.push_back(OfFactor(std::move(factor)));
    }
    choices.push_back(Join(Requirement::Kind::kAll, std::move(factors)));
  }
  return AnyOf(std::move(choices));
}

size_t Longest(const ClassStrings& strings) {
  size_t longest = 0;
  for (const ClassString& string : strings)
    longest = std::max(longest, string.classes.size());
  return longest;
}

// What is known of the strings that a tree matches. By default, nothing.
struct RegexpInfo {
  static RegexpInfo Exactly(ClassStrings strings) {
    return {.exact = true, .suffixes = std::move(strings)};
  }

  const ClassStrings& leading() const { return exact ? suffixes : prefixes; }

  // Moves `suffixes` to `prefixes` or `required`, for when what follows cannot
  // be concatenated to them.
  void Close() {
    if (std::exchange(exact, false)) {
      prefixes = suffixes;
    } else {
      required.push_back(AnyOfStrings(suffixes));
    }
  }

  void Append(const RegexpInfo& next) {
    const ClassStrings& heads = next.leading();
    if (suffixes.size() * heads.size() > kMaxClassStrings ||
        Longest(suffixes) + Longest(heads) > kMaxClassStringLength) {
      Close();
      suffixes = heads;
    } else {
      Extend(heads);
    }
    if (next.exact) return;
    Close();
    suffixes = next.suffixes;
  }

  void Extend(const ClassStrings& heads) {
    ClassStrings product;
    for (ClassString& end : suffixes) {
      if (heads.empty()) break;
      const size_t first = product.size();
      product.insert(product.end(), heads.size() - 1, end);
      product.push_back(std::move(end));
      for (size_t i = 0; i < heads.size(); ++i) {
        product[first + i].Append(heads[i]);
      }
    }
    suffixes = std::move(product);
  }

  // Adds `anchors` to the two ends of every match.
  RegexpInfo Anchored(Anchors anchors) && {
    for (ClassString& string : exact ? suffixes : prefixes) {
      string.anchors.start |= anchors.start;
    }
    for (ClassString& string : suffixes) string.anchors.end |= anchors.end;
    return std::move(*this);
  }

  Requirement Require() && {
    if (exact) return AnyOfStrings(suffixes);
    required.push_back(AnyOfStrings(prefixes));
    if (suffixes != prefixes) required.push_back(AnyOfStrings(suffixes));
    return AllOf(std::move(required));
  }

  bool exact = false;  // Whether each string equals one of `suffixes`.
  // Unless exact, each starts with one of the prefixes, ends with one of the
  // suffixes, and meets all that is required.
  ClassStrings prefixes = {ClassString()};
  ClassStrings suffixes = {ClassString()};
  std::vector<Requirement> required;
};

class Analyser {
 public:
  explicit Analyser(bool ignore_case) : ignore_case_(ignore_case) {}

  RegexpInfo Summarize(const Expr& expr) const {
    switch (expr.kind) {
      case Expr::Kind::kLiteral:
        return OfLiteral(expr.bytes);
      case Expr::Kind::kSet:
        return OfClass(expr.set.ToUtf8());
      case Expr::Kind::kAssertion:
        return RegexpInfo::Exactly({ClassString()})
            .Anchored({.start = expr.assertion == Assertion::kLineStart,
                       .end = expr.assertion == Assertion::kLineEnd});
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

  RegexpInfo OfLiteral(std::string_view literal) const {
    std::vector<Utf8Class> all = Utf8ClassesOf(literal, ignore_case_);
    if (all.size() <= kMaxClassStringLength) {
      return RegexpInfo::Exactly({{.classes = std::move(all)}});
    }
    const auto part_from = [](auto first) {
      return ClassString{.classes =
                             std::vector(first, first + kMaxClassStringLength)};
    };
    return {.prefixes = {part_from(all.begin())},
            .suffixes = {part_from(all.end() - kMaxClassStringLength)}};
  }

  RegexpInfo OfChoice(std::span<const Expr> parts, Anchors anchors = {}) const {
    if (parts.size() == 1) return Summarize(parts[0]).Anchored(anchors);
    if (parts.size() > kMaxAnalysedWeight / kMaxClassStringLength) return {};
    ClassStrings strings;
    std::vector<Requirement> choices;
    for (const Expr& part : parts) {
      RegexpInfo summary = Summarize(part).Anchored(anchors);
      if (summary.exact &&
          strings.size() + summary.suffixes.size() <= kMaxClassStrings) {
        std::ranges::move(summary.suffixes, std::back_inserter(strings));
      } else {
        choices.push_back(std::move(summary).Require());
      }
    }
    if (choices.empty()) return RegexpInfo::Exactly(std::move(strings));
    choices.push_back(AnyOfStrings(strings));
    RegexpInfo choice;
    choice.required.push_back(AnyOf(std::move(choices)));
    return choice;
  }

 private:
  static RegexpInfo OfClass(Utf8Class utf8) {
    const bool empty =
        utf8.singles.none() && utf8.listed.empty() && !utf8.all_beyond_ascii;
    return RegexpInfo::Exactly(
        empty ? ClassStrings() : ClassStrings{{.classes = {std::move(utf8)}}});
  }

  RegexpInfo OfSequence(const std::vector<Expr>& parts) const {
    RegexpInfo sequence = RegexpInfo::Exactly({ClassString()});
    for (const Expr& part : parts) {
      RegexpInfo next = Summarize(part);
      sequence.Append(next);
      std::ranges::move(next.required, std::back_inserter(sequence.required));
      if (sequence.required.size() > 4 * kMaxConjuncts) {
        // More factors would add little, and their number has no bound.
        sequence.suffixes = {ClassString()};
        break;
      }
    }
    return sequence;
  }

  static RegexpInfo OfRepeat(RegexpInfo part, uint32_t min, uint32_t max) {
    if (max == 0) return RegexpInfo::Exactly({ClassString()});
    if (min == 0) {
      if (max > 1 || !part.exact || part.suffixes.size() >= kMaxClassStrings)
        return {};
      part.suffixes.emplace_back();
      return part;
    }
    // Every match both starts and ends with `copies` repeats.
    RegexpInfo repeat = RegexpInfo::Exactly({ClassString()});
    uint32_t copies = 0;
    do {
      repeat.Append(part);
    } while (++copies < std::min<uint32_t>(min, kMaxClassStringLength) &&
             repeat.required.empty());
    if (copies < max && repeat.exact) repeat.Close();
    std::ranges::move(part.required, std::back_inserter(repeat.required));
    return repeat;
  }

  const bool ignore_case_;
};

}  // namespace

Requirement RequirementOf(std::span<const Expr> patterns,
                          const PatternOptions& options) {
  return Analyser(options.ignore_case)
      .OfChoice(patterns, {options.whole_lines, options.whole_lines})
      .Require();
}

Requirement RequirementOf(std::span<const std::string> literals,
                          const PatternOptions& options) {
  uint64_t weight = 0;
  for (const std::string& literal : literals) {
    weight += std::min(literal.size(), kMaxClassStringLength);
    if (literal.empty() || weight > kMaxAnalysedWeight) return {};
  }
  std::vector<Requirement> choices;
  choices.reserve(literals.size());
  for (const std::string_view literal : literals) {
    const Anchors anchors = {
        .start = options.whole_lines,
        .end = options.whole_lines && literal.size() <= kMaxFactorBytes};
    choices.push_back(
        options.ignore_case
            ? Analyser(true).OfLiteral(literal).Anchored(anchors).Require()
            : OfFactor(Factor(literal.substr(0, kMaxFactorBytes), anchors)));
  }
  return AnyOf(std::move(choices));
}

bool RequirementIsExact(std::span<const std::string> literals,
                        const PatternOptions& options) {
  if (options.whole_words || options.whole_lines) return false;
  return std::ranges::all_of(literals, [&](std::string_view literal) {
    if (literal.empty() || literal.find('\0') != literal.npos) return false;
    // An ASCII letter has so few cases that FactorsOf keeps the string whole.
    return options.ignore_case
               ? IsAscii(literal) && literal.size() <= kMaxClassStringLength
               : literal.size() <= kMaxFactorBytes;
  });
}

}  // namespace tally
