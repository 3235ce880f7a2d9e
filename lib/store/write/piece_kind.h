// Which pieces may share a segment.

#pragma once

#include <cstdint>
#include <string_view>

#include "format/commit.h"
#include "lib/index/segment/encode.h"
#include "lib/index/segment/layout.h"
#include "lib/index/segment/line_trie/line_survey.h"

namespace tally {

enum class PieceKind : uint8_t {
  kText,
  kIncompressible,
  // It would deny a line trie to the text around it. Only with kBest.
  kUnsuitedToLines,
};
inline constexpr size_t kPieceKinds = 3;

inline PieceKind KindOfPiece(std::string_view bytes, const ByteCounts& counts,
                             const Layout& layout) {
  if (IsIncompressible(bytes, counts)) return PieceKind::kIncompressible;
  return layout.text_codec == TextCodec::kBest &&
                 IsUnsuitedToLines(bytes, counts)
             ? PieceKind::kUnsuitedToLines
             : PieceKind::kText;
}

}  // namespace tally
