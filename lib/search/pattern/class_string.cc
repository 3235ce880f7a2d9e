#include "lib/search/pattern/class_string.h"

#include <algorithm>
#include <span>
#include <utility>

#include "lib/search/pattern/frequency.h"

namespace tally {
namespace {

constexpr size_t kMaxFactorsPerString = 4;

// About how many children of a trie node a search tries for this class.
size_t FanOut(const Utf8Class& utf8) {
  return utf8.singles.count() + utf8.listed.size() +
         (utf8.all_beyond_ascii ? 8 : 0);
}

// A letter in any case, or the like.
bool IsNarrow(const Utf8Class& utf8) { return FanOut(utf8) <= 4; }

// Nearly any character.
bool IsWide(const Utf8Class& utf8) { return utf8.singles.count() > 96; }

// Adds the states that match `utf8`, from the last of `states` to a new last.
void AppendStates(const Utf8Class& utf8,
                  std::vector<std::vector<Factor::Arc>>& states) {
  constexpr Factor::State kLater = 0;  // No arc leads to the start.
  const size_t first = states.size() - 1;
  for (const ByteValues range : RangesOf(utf8.singles)) {
    states[first].push_back({range.low, range.high, kLater});
  }
  for (const std::vector<ByteValues>& sequence : utf8.MultibyteSequences()) {
    size_t state = first;
    for (const ByteValues range :
         std::span(sequence).first(sequence.size() - 1)) {
      if (states[state].empty() || states[state].back().low != range.low) {
        states[state].push_back(
            {range.low, range.high, static_cast<Factor::State>(states.size())});
        states.emplace_back();
      }
      state = states[state].back().to;
    }
    states[state].push_back(
        {sequence.back().low, sequence.back().high, kLater});
  }
  for (std::vector<Factor::Arc>& arcs : std::span(states).subspan(first)) {
    for (Factor::Arc& arc : arcs) {
      if (arc.to == kLater) arc.to = states.size();
    }
  }
  states.emplace_back();
}

Factor FactorOf(std::span<const Utf8Class> classes, Anchors anchors) {
  std::vector<std::vector<Factor::Arc>> states(1);
  for (const Utf8Class& utf8 : classes) AppendStates(utf8, states);
  return Factor(states, anchors);
}

// A factor may start at a run of narrow classes, where the class changes, or
// two classes before a narrow one: more than two would fan out too far.
bool IsGoodStart(std::span<const Utf8Class> classes, size_t i) {
  if (IsWide(classes[i])) return false;
  if (i == 0) return true;
  if (IsNarrow(classes[i])) return !IsNarrow(classes[i - 1]);
  return classes[i] != classes[i - 1] ||
         (i + 2 < classes.size() && IsNarrow(classes[i + 2]));
}

// The probability of the longest prefix of `classes` that has a modest fan-out.
double ProbabilityOfPrefix(std::span<const Utf8Class> classes) {
  constexpr double kModestFanOut = 2000;
  double probability = 1;
  double nodes = 1;
  for (const Utf8Class& utf8 : classes) {
    if (!IsNarrow(utf8)) nodes *= FanOut(utf8);
    if (nodes > kModestFanOut) break;
    probability *= std::max(Probability(utf8.singles), 0.002);
  }
  return probability;
}

}  // namespace

// An anchor that falls between two classes is dropped.
void ClassString::Append(const ClassString& next) {
  anchors.start |= classes.empty() && next.anchors.start;
  anchors.end = next.anchors.end || (next.classes.empty() && anchors.end);
  classes.insert(classes.end(), next.classes.begin(), next.classes.end());
}

std::vector<Factor> FactorsOf(const ClassString& string) {
  std::span<const Utf8Class> classes = string.classes;
  while (!classes.empty() && IsWide(classes.back())) {
    classes = classes.first(classes.size() - 1);
  }
  const bool ends_line =
      string.anchors.end && classes.size() == string.classes.size();
  std::vector<std::pair<double, size_t>> starts;
  for (size_t i = 0; i < classes.size(); ++i) {
    if (IsGoodStart(classes, i)) {
      starts.emplace_back(ProbabilityOfPrefix(classes.subspan(i)), i);
    }
  }
  std::ranges::sort(starts);
  starts.resize(std::min(starts.size(), kMaxFactorsPerString));
  std::vector<Factor> factors;
  factors.reserve(starts.size());
  for (const auto& [probability, start] : starts) {
    factors.push_back(
        FactorOf(classes.subspan(start),
                 {string.anchors.start && start == 0, ends_line}));
  }
  return factors;
}

}  // namespace tally
