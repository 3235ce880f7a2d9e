#include "lib/search/grep/cut_factors.h"

#include <algorithm>
#include <string>

#include "lib/search/grep/candidates.h"

namespace tally {
namespace {

// Whether `holds` is true of any state of the factor's automaton.
template <typename Predicate>
bool AnyState(const Factor& factor, const Predicate& holds) {
  Factor::State last = Factor::kStart;  // Arcs lead to later states.
  for (Factor::State state = Factor::kStart; state <= last; ++state) {
    if (holds(state)) return true;
    for (const Factor::Arc& arc : factor.ArcsFrom(state)) {
      last = std::max(last, arc.to);
    }
  }
  return false;
}

}  // namespace

CutFactors::CutFactors(const Requirement& requirement, bool nul_ends_line)
    : factors_(FirstFactors(requirement)), nul_ends_line_(nul_ends_line) {
  for (const Factor* factor : factors_) {
    margin_ = std::max<uint64_t>(margin_, factor->max_length() - 1);
    hold_nul_ |= AnyState(*factor, [&](Factor::State state) {
      const auto arcs = factor->ArcsFrom(state);
      return !arcs.empty() && arcs.front().low == 0;
    });
    for (const Factor::Arc& arc : factor->ArcsFrom(Factor::kStart)) {
      for (unsigned byte = arc.low; byte <= arc.high; ++byte) {
        first_bytes_.set(byte);
      }
    }
  }
}

bool CutFactors::CutsLine(const Member& member, size_t i) const {
  if (i + 1 >= member.extents.size()) return false;
  const Extent& before = member.extents[i];
  if (!before.hole && before.ends_line) return false;
  return !nul_ends_line_ || (!before.hole && !member.extents[i + 1].hole);
}

bool CutFactors::MayCross(const Member& member, size_t i) const {
  if (margin_ == 0 || !CutsLine(member, i)) return false;
  return hold_nul_ || (!member.extents[i].hole && !member.extents[i + 1].hole);
}

bool CutFactors::MayLieInHoles() const {
  return !nul_ends_line_ && hold_nul_ &&
         OccurIn(std::string(margin_ + 1, '\0'));
}

bool CutFactors::OccurIn(std::string_view text) const {
  if (factors_.size() == 1 && !factors_[0]->literal().empty()) {
    return text.find(factors_[0]->literal()) != std::string_view::npos;
  }
  for (; !text.empty(); text.remove_prefix(1)) {
    if (!first_bytes_[static_cast<uint8_t>(text[0])]) continue;
    for (const Factor* factor : factors_) {
      if (factor->Completes(Factor::kStart, text)) return true;
    }
  }
  return false;
}

bool CutFactors::MayEndIn(std::string_view text) const {
  return std::ranges::any_of(factors_, [&](const Factor* factor) {
    return AnyState(*factor, [&](Factor::State state) {
      return state != Factor::kStart && factor->Completes(state, text);
    });
  });
}

}  // namespace tally
