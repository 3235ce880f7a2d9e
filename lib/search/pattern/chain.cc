#include "lib/search/pattern/chain.h"

#include <algorithm>
#include <span>
#include <utility>

#include "lib/search/pattern/rarity.h"

namespace tally {
namespace {

constexpr size_t kMaxFactorsPerChain = 4;

// About how many children a walk tries for this form.
size_t Breadth(const ByteForm& form) {
  return form.singles.count() + form.listed.size() +
         (form.all_beyond_ascii ? 8 : 0);
}

// A letter in any case, or the like.
bool IsNarrow(const ByteForm& form) { return Breadth(form) <= 4; }

// Nearly any character.
bool IsWide(const ByteForm& form) { return form.singles.count() > 96; }

// Adds the states that spell `form`, from the last of `states` to a new last.
void AppendStates(const ByteForm& form,
                  std::vector<std::vector<Factor::Arc>>& states) {
  constexpr Factor::State kLater = 0;  // No arc leads to the start.
  const size_t first = states.size() - 1;
  for (const ByteRange range : RangesOf(form.singles)) {
    states[first].push_back({range.low, range.high, kLater});
  }
  for (const std::vector<ByteRange>& spelling : form.LongSpellings()) {
    size_t state = first;
    for (const ByteRange range :
         std::span(spelling).first(spelling.size() - 1)) {
      if (states[state].empty() || states[state].back().low != range.low) {
        states[state].push_back(
            {range.low, range.high, static_cast<Factor::State>(states.size())});
        states.emplace_back();
      }
      state = states[state].back().to;
    }
    states[state].push_back(
        {spelling.back().low, spelling.back().high, kLater});
  }
  for (std::vector<Factor::Arc>& arcs : std::span(states).subspan(first)) {
    for (Factor::Arc& arc : arcs) {
      if (arc.to == kLater) arc.to = states.size();
    }
  }
  states.emplace_back();
}

Factor FactorOf(std::span<const ByteForm> forms) {
  std::vector<std::vector<Factor::Arc>> states(1);
  for (const ByteForm& form : forms) AppendStates(form, states);
  return Factor(states);
}

// A walk may start where narrow forms do, where a new class does, or two forms
// before a narrow one, which is as much of a class as is cheap.
bool IsGoodStart(std::span<const ByteForm> forms, size_t i) {
  if (IsWide(forms[i])) return false;
  if (i == 0) return true;
  if (IsNarrow(forms[i])) return !IsNarrow(forms[i - 1]);
  return forms[i] != forms[i - 1] ||
         (i + 2 < forms.size() && IsNarrow(forms[i + 2]));
}

// The chance of as much of `forms` as a walk of modest breadth reaches.
double ChanceWithinReach(std::span<const ByteForm> forms) {
  constexpr double kModestBreadth = 2000;
  double chance = 1;
  double nodes = 1;
  for (const ByteForm& form : forms) {
    if (!IsNarrow(form)) nodes *= Breadth(form);
    if (nodes > kModestBreadth) break;
    chance *= std::max(Chance(form.singles), 0.002);
  }
  return chance;
}

}  // namespace

std::vector<Factor> FactorsOf(const Chain& chain) {
  std::span<const ByteForm> forms = chain;
  while (!forms.empty() && IsWide(forms.back())) {
    forms = forms.first(forms.size() - 1);
  }
  std::vector<std::pair<double, size_t>> starts;
  for (size_t i = 0; i < forms.size(); ++i) {
    if (IsGoodStart(forms, i)) {
      starts.emplace_back(ChanceWithinReach(forms.subspan(i)), i);
    }
  }
  std::ranges::sort(starts);
  starts.resize(std::min(starts.size(), kMaxFactorsPerChain));
  std::vector<Factor> factors;
  factors.reserve(starts.size());
  for (const auto& [chance, start] : starts) {
    factors.push_back(FactorOf(forms.subspan(start)));
  }
  return factors;
}

}  // namespace tally
