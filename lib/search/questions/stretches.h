// The stretches of a text that an archive holds, and how two sets of them join.

#pragma once

#include <algorithm>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "format/member.h"
#include "lib/search/pattern/spelling.h"

namespace tally {

// A text whose stretches are sought.
struct SoughtText {
  SoughtText(std::string_view bytes, Spelling spelling) : offsets(1, 0) {
    while (!bytes.empty()) {
      const Reading next = spelling.First(bytes);
      characters += next.character;
      offsets.push_back(offsets.back() + next.length);
      bytes.remove_prefix(next.length);
    }
  }

  std::u32string characters;
  std::vector<uint32_t> offsets;  // Of each, and then of the end.
};

// Where in an archive a stretch was found.
struct StretchHolder {
  enum class Kind : uint8_t { kPiece, kRow, kIrregularMember };

  Kind kind = Kind::kPiece;
  SegmentId segment{};
  uint32_t index = 0;  // Of the piece, of the row, or in Catalog::Irregular.

  friend auto operator<=>(const StretchHolder&, const StretchHolder&) = default;
};

struct HeldStretch {
  uint32_t begin = 0;  // In bytes.
  uint32_t end = 0;
  size_t archive = 0;
  StretchHolder holder = {};

  uint32_t size() const { return end - begin; }
};

// Whether `a` is the better of two answers for the longest stretch.
template <typename S>
bool IsLongerStretch(const S& a, const S& b) {
  return std::tuple(b.size(), a.begin, a.archive) <
         std::tuple(a.size(), b.begin, b.archive);
}

// Sorts `stretches`, and drops each that lies in another. Of equals it keeps
// that of the first archive, and then the first.
template <typename S>
void KeepMaximal(std::vector<S>& stretches) {
  std::ranges::stable_sort(stretches, [](const S& a, const S& b) {
    return std::tuple(a.begin, b.end, a.archive) <
           std::tuple(b.begin, a.end, b.archive);
  });
  uint64_t reached = 0;
  std::erase_if(stretches, [&](const S& stretch) {
    if (stretch.end <= reached) return true;
    reached = stretch.end;
    return false;
  });
}

// Drops those shorter than `min_length`, except for the longest.
template <typename S>
void DropShortStretches(uint64_t min_length, std::vector<S>& stretches) {
  if (stretches.empty()) return;
  const auto longest =
      std::ranges::min_element(stretches, IsLongerStretch<S>)->begin;
  std::erase_if(stretches, [&](const S& stretch) {
    return stretch.size() < min_length && stretch.begin != longest;
  });
}

}  // namespace tally
