#include "lib/search/pattern/requirement.h"

#include <algorithm>

#include "absl/strings/str_format.h"

namespace tally {
namespace {

std::string DescribeByte(uint8_t byte) {
  if (byte < ' ' || byte > '~') return absl::StrFormat("\\x%02x", byte);
  const bool special = byte == '[' || byte == ']' || byte == '\\';
  return std::string(special ? "\\" : "") + static_cast<char>(byte);
}

}  // namespace

Factor::Factor(std::string_view literal, Anchors anchors)
    : literal_(literal),
      max_length_(literal.size()),
      string_count_(1),
      anchors_(anchors) {
  arcs_.reserve(literal.size());
  first_arc_.reserve(literal.size() + 2);
  for (const uint8_t byte : literal) {
    first_arc_.push_back(arcs_.size());
    arcs_.push_back({byte, byte, static_cast<State>(arcs_.size() + 1)});
  }
  first_arc_.insert(first_arc_.end(), 2, arcs_.size());
}

Factor::Factor(const std::vector<std::vector<Arc>>& states, Anchors anchors)
    : anchors_(anchors) {
  for (const std::vector<Arc>& arcs : states) {
    first_arc_.push_back(arcs_.size());
    arcs_.insert(arcs_.end(), arcs.begin(), arcs.end());
  }
  first_arc_.push_back(arcs_.size());

  std::vector<size_t> longest(states.size());
  std::vector<double> strings(states.size());
  for (size_t state = states.size(); state-- > 0;) {
    if (states[state].empty()) strings[state] = 1;
    for (const Arc& arc : states[state]) {
      longest[state] = std::max(longest[state], longest[arc.to] + 1);
      // Bounded, as 64 wide characters would overflow.
      strings[state] = std::min(
          strings[state] + (arc.high - arc.low + 1) * strings[arc.to], 1e100);
    }
  }
  max_length_ = longest[kStart];
  string_count_ = strings[kStart];
  if (string_count_ > 1) return;
  for (const Arc& arc : arcs_) literal_ += static_cast<char>(arc.low);
}

bool Factor::Completes(State state, std::string_view text) const {
  std::span<const Arc> arcs = ArcsFrom(state);
  for (const uint8_t byte : text) {
    const auto arc = std::ranges::find_if(
        arcs, [byte](const Arc& each) { return byte <= each.high; });
    if (arc == arcs.end() || byte < arc->low) return false;
    arcs = ArcsFrom(arc->to);
    if (arcs.empty()) return true;
  }
  return false;
}

// Follows the first arc of each state, so a character of several bytes shows
// only its first among others. It passes over one that may begin an escape.
std::string Factor::Describe() const {
  std::string text;
  const auto followed = [](std::span<const Arc> arcs) {
    const bool escape = arcs[0].low == '\\' && arcs[0].high == '\\';
    return arcs[escape && arcs.size() > 1 ? 1 : 0].to;
  };
  for (auto arcs = ArcsFrom(kStart); !arcs.empty();
       arcs = ArcsFrom(followed(arcs))) {
    const bool several = arcs.size() > 1 || arcs[0].low != arcs[0].high;
    if (several) text += '[';
    for (const Arc& arc : arcs) {
      text += DescribeByte(arc.low);
      if (arc.high > arc.low + 1) text += '-';
      if (arc.high > arc.low) text += DescribeByte(arc.high);
    }
    if (several) text += ']';
  }
  return text;
}

}  // namespace tally
