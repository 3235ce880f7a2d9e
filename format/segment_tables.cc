#include "format/segment_tables.h"

#include <algorithm>
#include <bit>

#include "format/bits.h"
#include "format/bytes.h"
#include "format/column.h"
#include "format/record.h"

namespace tally {

Piece Piece::Of(std::string_view bytes) {
  return {static_cast<uint32_t>(bytes.size()),
          static_cast<uint32_t>(format::Checksum(bytes))};
}

}  // namespace tally

namespace tally::format {
namespace {

// In the column of newline counts, says that the count is this much or more.
constexpr uint32_t kManyNewlines = 255;

// Leaving out the start indexes saves a bit when the text's size is a power of
// two, as it is in a full segment.
uint32_t SampleRowBits(const SegmentHead& head) {
  return std::bit_width(head.text_bytes - 1);
}

}  // namespace

std::string EncodePieces(std::span<const Piece> pieces) {
  std::string out;
  for (const Piece& piece : pieces) {
    PutVarint(piece.length, out);
    PutFixed(piece.hash, out);
  }
  return out;
}

absl::StatusOr<std::vector<Piece>> DecodePieces(std::string_view payload,
                                                const SegmentHead& head) {
  if (head.piece_count > payload.size() / (1 + sizeof(Piece::hash))) {
    return Malformed("the piece table is too short");
  }
  ByteReader in(payload);
  std::vector<Piece> pieces(head.piece_count);
  uint32_t rest = head.text_bytes;
  for (Piece& piece : pieces) {
    piece.length = in.Varint(rest);
    piece.hash = in.Fixed<uint32_t>();
    if (piece.length == 0) in.Fail();
    rest -= piece.length;
  }
  if (!in.done() || rest != 0) return Malformed("bad piece table");
  return pieces;
}

uint64_t SampleRowsBytes(const SegmentHead& head, uint32_t windows) {
  return (uint64_t{windows} * SampleRowBits(head) + 7) / 8;
}

std::string EncodeSampleRows(std::span<const uint32_t> rows,
                             const SegmentHead& head) {
  std::string payload;
  BitWriter out(payload);
  const uint32_t bits = SampleRowBits(head);
  for (const uint32_t row : rows) out.Put(row - head.piece_count, bits);
  out.Finish();
  return payload;
}

absl::StatusOr<std::vector<uint32_t>> DecodeSampleRows(std::string_view payload,
                                                       const SegmentHead& head,
                                                       uint32_t windows) {
  if (payload.size() != SampleRowsBytes(head, windows)) {
    return Malformed("the samples do not fit the pieces");
  }
  BitReader in(payload);
  const uint32_t bits = SampleRowBits(head);
  const uint32_t start_rows = head.piece_count;
  std::vector<uint32_t> rows(windows);
  uint32_t highest = 0;
  for (uint32_t& row : rows) {
    row = in.Take(bits) + start_rows;
    highest = std::max(highest, row);
  }
  if (highest >= head.row_count()) return Malformed("a sample is not a row");
  return rows;
}

std::string EncodeNewlines(std::span<const uint16_t> newlines) {
  std::string column;
  std::string excesses;
  for (const uint32_t count : newlines) {
    column.push_back(static_cast<char>(std::min(count, kManyNewlines)));
    if (count >= kManyNewlines) PutVarint(count - kManyNewlines, excesses);
  }
  std::string out;
  PutColumn(column, out);
  return out + excesses;
}

absl::StatusOr<std::vector<uint32_t>> DecodeNewlines(std::string_view payload,
                                                     const SegmentHead& head,
                                                     uint32_t windows) {
  ByteReader in(payload);
  const std::string column = ReadColumn(in, windows);
  std::vector<uint32_t> totals(column.size() + 1);
  uint64_t total = 0;
  for (size_t i = 0; i < column.size(); ++i) {
    const auto count = static_cast<uint8_t>(column[i]);
    total += count;
    if (count == kManyNewlines) total += in.Varint(1 << kMaxStrideShift);
    totals[i + 1] = total;
  }
  if (!in.done() || column.size() != windows ||
      total != head.byte_counts['\n']) {
    return Malformed("bad newline counts");
  }
  return totals;
}

}  // namespace tally::format
