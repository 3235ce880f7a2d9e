#include "format/line_tables.h"

#include "format/bytes.h"

namespace tally::format {

uint32_t CountNewlines(std::string_view bytes) {
  // Sums of one byte let the compiler use whole vectors.
  constexpr size_t kMostInOneSum = 240;
  uint32_t count = 0;
  for (size_t at = 0; at < bytes.size(); at += kMostInOneSum) {
    uint8_t sum = 0;
    for (const char byte : bytes.substr(at, kMostInOneSum)) sum += byte == '\n';
    count += sum;
  }
  return count;
}

std::string EncodePieceLines(std::span<const PieceLines> lines) {
  std::string out;
  for (const auto [count, open] : lines) PutVarint(2 * (count - 1) + open, out);
  return out;
}

absl::StatusOr<std::vector<PieceLines>> DecodePieceLines(
    std::string_view payload, const SegmentHead& head) {
  ByteReader in(payload);
  std::vector<PieceLines> lines(head.piece_count);
  uint64_t total = 0;
  uint32_t open = 0;
  for (PieceLines& piece : lines) {
    const uint32_t field = in.Varint(2 * uint64_t{head.string_count()});
    piece = {field / 2 + 1, field % 2 == 1};
    total += piece.count;
    open += piece.open;
  }
  if (!in.done() || total != head.string_count() || open != head.open_pieces) {
    return Malformed("bad counts of lines");
  }
  return lines;
}

std::string EncodeLineWindows(std::span<const uint32_t> offsets) {
  std::string out;
  for (size_t i = 1; i < offsets.size(); ++i) {
    if (offsets[i] > 0) PutVarint(offsets[i] - offsets[i - 1], out);
  }
  return out;
}

absl::StatusOr<std::vector<uint32_t>> DecodeLineWindows(
    std::string_view payload, const SegmentHead& head,
    std::span<const Piece> pieces, std::span<const PieceLines> lines) {
  const uint32_t window_lines = 1 << head.window_shift;
  ByteReader in(payload);
  std::vector<uint32_t> offsets;
  bool fits = true;
  for (size_t piece = 0; piece < pieces.size() && fits; ++piece) {
    uint32_t offset = 0;
    uint32_t lines_left = lines[piece].count;
    offsets.push_back(offset);
    for (; lines_left > window_lines && fits; lines_left -= window_lines) {
      const uint32_t length = in.Varint(pieces[piece].length - offset);
      fits = length >= window_lines;
      offsets.push_back(offset += length);
    }
    fits &= pieces[piece].length - offset >= lines_left;
  }
  if (!fits || !in.done()) return Malformed("bad windows of lines");
  return offsets;
}

}  // namespace tally::format
