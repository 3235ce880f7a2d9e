#include "format/segment_head.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "format/bytes.h"
#include "format/limits.h"
#include "format/page.h"
#include "format/segment_tables.h"

namespace tally::format {
namespace {

// A zero is followed by the number of further zeros.
void PutSegmentByteCounts(const ByteCounts& counts, std::string& out) {
  for (size_t byte = 0; byte < counts.size();) {
    PutVarint(counts[byte], out);
    if (counts[byte++] != 0) continue;
    const size_t gap_begin = byte;
    while (byte < counts.size() && counts[byte] == 0) ++byte;
    PutVarint(byte - gap_begin, out);
  }
}

void ReadSegmentByteCounts(ByteReader& in, SegmentHead& head) {
  for (size_t byte = 0; byte < head.byte_counts.size(); ++byte) {
    const uint64_t count = in.Varint(kMaxSegmentBytes - head.text_bytes);
    head.byte_counts[byte] = count;
    head.text_bytes += count;
    if (count == 0) byte += in.Varint(head.byte_counts.size() - 1 - byte);
  }
}

RecordPlace ReadPlaceAfter(RecordPlace previous, ByteReader& in) {
  return RecordPlace::Of(previous.end(), in.Varint(kMaxSegmentPayloadBytes));
}

bool StoredClaimsFit(const SegmentHead& head, uint64_t page_bytes) {
  if (head.stored_page_bytes == 0) return false;
  const uint64_t pages = (head.text_bytes - 1) / head.stored_page_bytes + 1;
  return page_bytes == head.text_bytes + pages * RecordBytes(0);
}

// The samples are what ties the size of the text to the size of the body.
bool TrieClaimsFit(const SegmentHead& head, uint64_t page_bytes) {
  const uint32_t fewest_windows =
      std::max(head.piece_count, head.text_bytes >> head.stride_shift);
  return head.stride_shift >= kMinStrideShift && head.page_count > 0 &&
         head.page_count <= page_bytes / RecordBytes(0) &&
         head.samples.payload_bytes() >= SampleRowsBytes(head, fewest_windows);
}

bool LineTrieClaimsFit(const SegmentHead& head, uint64_t page_bytes) {
  return head.page_count <= page_bytes / RecordBytes(0) &&
         head.row_count() <= uint64_t{head.page_count} * kMaxPageRows &&
         head.piece_count <= head.string_count() &&
         head.text_bytes <= uint64_t{head.string_count()} * head.longest_line;
}

std::string EncodeRequiredFields(const SegmentHead& head) {
  std::string out;
  PutVarint(static_cast<uint8_t>(head.codec), out);
  PutVarint(head.piece_count, out);
  PutSegmentByteCounts(head.byte_counts, out);
  PutVarint(head.pieces.payload_bytes(), out);
  PutVarint(head.names.payload_bytes(), out);
  if (head.codec == Codec::kStored) {
    PutVarint(head.stored_page_bytes, out);
    return out;
  }
  PutVarint(head.directory.payload_bytes(), out);
  if (head.codec == Codec::kLineTrie) {
    for (const uint32_t field :
         {head.lines.payload_bytes(), head.windows.payload_bytes(),
          head.window_shift, head.page_count, head.open_pieces,
          head.longest_line}) {
      PutVarint(field, out);
    }
    return out;
  }
  PutVarint(head.samples.payload_bytes(), out);
  PutVarint(head.newlines.payload_bytes(), out);
  PutVarint(head.stride_shift, out);
  PutVarint(head.page_count, out);
  return out;
}

}  // namespace

std::string EncodeSegmentHead(const SegmentHead& head) {
  std::string out = EncodeRequiredFields(head);
  if (head.times.size > 0) PutVarint(head.times.payload_bytes(), out);
  return out;
}

bool IsLineTrieBody(std::string_view body) {
  ByteReader in(body);
  in.Fixed<uint32_t>();  // The length of the head's record.
  return in.Varint() == static_cast<uint8_t>(Codec::kLineTrie);
}

absl::StatusOr<SegmentHead> DecodeSegmentHead(std::string_view payload,
                                              uint64_t body_bytes) {
  ByteReader in(payload);
  const uint64_t codec = in.Varint();
  if (codec > static_cast<uint8_t>(Codec::kLineTrie)) {
    return absl::UnimplementedError(absl::StrCat("segment codec ", codec));
  }
  SegmentHead head;
  head.codec = static_cast<Codec>(codec);
  head.piece_count = in.Varint(kMaxSegmentPieces);
  ReadSegmentByteCounts(in, head);
  head.pieces = ReadPlaceAfter(RecordPlace::Of(0, payload.size()), in);
  head.names = ReadPlaceAfter(head.pieces, in);
  auto* claims_fit = StoredClaimsFit;
  switch (head.codec) {
    case Codec::kStored:
      head.directory = head.samples = head.newlines = head.lines =
          head.windows = {head.names.end(), 0};
      head.stored_page_bytes = in.Varint(kMaxStoredPageBytes);
      break;
    case Codec::kTrie:
      head.directory = ReadPlaceAfter(head.names, in);
      head.samples = ReadPlaceAfter(head.directory, in);
      head.newlines = ReadPlaceAfter(head.samples, in);
      head.lines = head.windows = {head.newlines.end(), 0};
      head.stride_shift = in.Varint(kMaxStrideShift);
      head.page_count = in.Varint(kMaxSegmentPages);
      claims_fit = TrieClaimsFit;
      break;
    case Codec::kLineTrie:
      head.directory = ReadPlaceAfter(head.names, in);
      head.samples = head.newlines = {head.directory.end(), 0};
      head.lines = ReadPlaceAfter(head.directory, in);
      head.windows = ReadPlaceAfter(head.lines, in);
      head.window_shift = in.Varint(kMaxWindowShift);
      head.page_count = in.Varint(kMaxSegmentPages);
      head.open_pieces = in.Varint(head.piece_count);
      head.longest_line = in.Varint(kMaxLineBytes);
      claims_fit = LineTrieClaimsFit;
      break;
  }
  head.times = {head.windows.end(), 0};
  if (in.remaining() > 0) {
    head.times = ReadPlaceAfter(head.windows, in);
    if (head.times.payload_bytes() == 0) in.Fail();
  }
  if (!in.done() || head.piece_count == 0 ||
      head.piece_count > head.text_bytes) {
    return Malformed("bad segment head");
  }
  if (head.pages_offset() > body_bytes ||
      !claims_fit(head, body_bytes - head.pages_offset())) {
    return Malformed("the segment's head does not fit its size");
  }
  return head;
}

}  // namespace tally::format
