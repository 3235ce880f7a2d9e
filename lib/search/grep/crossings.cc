#include "lib/search/grep/crossings.h"

#include <algorithm>
#include <string>

#include "lib/search/grep/candidates.h"
#include "lib/store/read/contents.h"

namespace tally {

Crossings::Crossings(const Requirement& requirement, bool nul_ends_line)
    : factors_(FirstFactors(requirement)), nul_ends_line_(nul_ends_line) {
  for (const Factor* factor : factors_) {
    margin_ = std::max<uint64_t>(margin_, factor->max_length() - 1);
  }
}

bool Crossings::CutsLine(const Member& member, size_t i) const {
  if (i + 1 >= member.extents.size()) return false;
  const Extent& before = member.extents[i];
  if (!before.hole && before.ends_line) return false;
  return !nul_ends_line_ || (!before.hole && !member.extents[i + 1].hole);
}

absl::StatusOr<bool> Crossings::Crosses(const Archive& archive,
                                        const Member& member, size_t i,
                                        uint64_t offset) const {
  if (margin_ == 0 || !CutsLine(member, i)) return false;
  // A piece's start is at hand, but its end may be a long walk from a sample.
  ASSIGN_OR_RETURN(const std::string after,
                   ReadRange(archive, member, offset, margin_));
  if (!MayEndIn(after)) return false;
  const uint64_t back = std::min(margin_, offset);
  ASSIGN_OR_RETURN(const std::string before,
                   ReadRange(archive, member, offset - back, back));
  return OccursIn(before + after);
}

bool Crossings::InHoles() const {
  return !nul_ends_line_ && OccursIn(std::string(margin_ + 1, '\0'));
}

bool Crossings::OccursIn(std::string_view text) const {
  for (const Factor* factor : factors_) {
    for (size_t at = 0; at < text.size(); ++at) {
      if (factor->Completes(Factor::kStart, text.substr(at))) return true;
    }
  }
  return false;
}

// Whether `text` begins with a proper suffix of a factor's string.
bool Crossings::MayEndIn(std::string_view text) const {
  for (const Factor* factor : factors_) {
    Factor::State last = Factor::kStart;  // Arcs lead to later states.
    for (Factor::State state = Factor::kStart; state <= last; ++state) {
      if (state != Factor::kStart && factor->Completes(state, text)) {
        return true;
      }
      for (const Factor::Arc& arc : factor->ArcsFrom(state)) {
        last = std::max(last, arc.to);
      }
    }
  }
  return false;
}

}  // namespace tally
