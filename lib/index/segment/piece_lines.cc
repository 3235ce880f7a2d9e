// A piece's lines by number, for a codec that has no table of them.

#include <algorithm>
#include <string>
#include <string_view>

#include "lib/index/segment/segment.h"

namespace tally {
namespace {

constexpr uint32_t kLineScanBytes = 256 << 10;

// Removes up to `count` lines from the front of `text`, and gives them. Lowers
// `count` by the newlines that it passes.
std::string_view TakeFirstLines(std::string_view& text, uint32_t& count) {
  size_t size = 0;
  while (count > 0 && size < text.size()) {
    size = std::min(text.find('\n', size), text.size() - 1) + 1;
    if (text[size - 1] == '\n') --count;
  }
  const std::string_view taken = text.substr(0, size);
  text.remove_prefix(size);
  return taken;
}

}  // namespace

absl::StatusOr<format::PieceLines> Segment::LinesIn(uint32_t piece) const {
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, Pieces());
  const Slice whole = {piece, 0, pieces[piece].length};
  format::PieceLines lines;
  RETURN_IF_ERROR(Stream({&whole, 1}, {.memory = 8 << 20},
                         [&](size_t, const Slice&, std::string_view text) {
                           lines.count += std::ranges::count(text, '\n');
                           lines.open = !text.ends_with('\n');
                           return absl::OkStatus();
                         }));
  if (lines.open) ++lines.count;
  return lines;
}

absl::StatusOr<std::string> Segment::ReadLines(uint32_t piece, uint32_t begin,
                                               uint32_t end,
                                               ReadOptions options) const {
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, Pieces());
  const uint32_t length = pieces[piece].length;
  uint32_t wanted = end - std::min(begin, end);
  std::string lines;
  for (uint32_t at = 0; at < length && wanted > 0;) {
    const Slice slice = {piece, at, std::min(kLineScanBytes, length - at)};
    ASSIGN_OR_RETURN(const Texts texts, Read({&slice, 1}, options));
    std::string_view text = texts.views[0];
    TakeFirstLines(text, begin);
    lines += TakeFirstLines(text, wanted);
    at += slice.length;
  }
  return lines;
}

absl::StatusOr<std::string> Segment::ReadLinesOfSlice(
    Slice slice, uint32_t skipped, uint32_t count, ReadOptions options) const {
  ASSIGN_OR_RETURN(const Texts texts, Read({&slice, 1}, options));
  std::string_view text = texts.views[0];
  TakeFirstLines(text, skipped);
  return std::string(TakeFirstLines(text, count));
}

}  // namespace tally
