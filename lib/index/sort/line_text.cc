#include "lib/index/sort/line_text.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "lib/support/base/buffer.h"

namespace tally::sorting {
namespace {

// In blocks of a fixed size, so that compilers vectorise it.
void ToLineSymbols(uint8_t* bytes, size_t size) {
  constexpr size_t kBlock = 64;
  for (; size >= kBlock; bytes += kBlock, size -= kBlock) {
    for (size_t i = 0; i < kBlock; ++i) bytes[i] = LineSymbol(bytes[i]);
  }
  std::transform(bytes, bytes + size, bytes, LineSymbol);
}

}  // namespace

LineText SplitLines(std::string_view pieces,
                    std::span<const uint32_t> lengths) {
  const uint32_t most = pieces.size() + lengths.size();
  Buffer<uint8_t> buffer(most + 2 * ByteText::kMargin);
  uint8_t* const bytes = std::fill_n(buffer.data(), ByteText::kMargin, 0);
  Bitmap markers(most);
  LineText lines{.empty_lines = Bitmap(most)};
  uint32_t size = 0;
  for (const uint32_t length : lengths) {
    const std::string_view piece = pieces.substr(0, length);
    pieces.remove_prefix(length);
    for (size_t at = 0; at < length; ++at, ++lines.line_count) {
      if (piece[at] == '\n') {
        lines.empty_lines.Insert(lines.line_count);
        continue;
      }
      const size_t end = std::min<size_t>(piece.find('\n', at), length);
      markers.Insert(size);
      bytes[size++] = '\n';
      std::memcpy(bytes + size, &piece[at], end - at);
      size += end - at;
      at = end;
    }
    if (piece.back() != '\n') lines.unterminated.push_back(size - 1);
  }
  lines.empty_lines.Shrink(lines.line_count);
  ToLineSymbols(bytes, size);
  lines.text = {ByteText::Kind::kLines, std::move(buffer), size,
                std::move(markers)};
  return lines;
}

void InsertEmptyLines(const LineText& lines, std::span<uint8_t> bwt) {
  uint32_t unmoved = lines.line_count - lines.empty_lines.Count();
  for (uint32_t line = lines.line_count; line > unmoved;) {
    --line;
    bwt[line] = lines.empty_lines.Contains(line) ? '\n' : bwt[--unmoved];
  }
}

}  // namespace tally::sorting
