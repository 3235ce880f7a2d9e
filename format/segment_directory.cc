#include "format/segment_directory.h"

#include <bit>
#include <numeric>

#include "format/bits.h"
#include "format/bytes.h"

namespace tally::format {
namespace {

constexpr uint32_t kMaxCountWidth = std::bit_width(kMaxPageRows);

// Elias's gamma code for a number from 1: as many zeros as it has bits after
// its highest, a one, then those bits.
void PutDirectoryGamma(uint32_t value, BitWriter& out) {
  const uint32_t low_bits = std::bit_width(value) - 1;
  out.Put(uint64_t{1} << low_bits, low_bits + 1);
  out.Put(LowBits(value, low_bits), low_bits);
}

// Takes a number from `bits`, and adds its size to `size`. A word with more
// than `most_zeros` is cut short, and gives at least 2^most_zeros.
uint32_t TakeDirectoryGamma(uint64_t bits, uint32_t most_zeros,
                            uint32_t& size) {
  bits >>= size;
  const uint32_t low_bits = std::countr_zero(bits | 1U << most_zeros);
  size += 2 * low_bits + 1;
  return 1U << low_bits | LowBits(bits >> (low_bits + 1), low_bits);
}

// For each page that holds the byte: how far on that page is, how the width of
// the count differs from the last, and the count's bits below its highest.
std::string CodePageCounts(std::span<const PageSummary> pages, Symbol byte) {
  std::string coded;
  BitWriter out(coded);
  uint32_t distance = 0;
  uint64_t last_width = 0;
  for (const PageSummary& page : pages) {
    ++distance;
    const uint32_t count = page.counts[byte];
    if (count == 0) continue;
    const uint64_t width = std::bit_width(count);
    const uint64_t change = ZigZag(width - last_width);
    PutDirectoryGamma(distance, out);
    PutDirectoryGamma(change / 2 + 1, out);
    out.Put(change % 2, 1);
    out.Put(LowBits(count, width - 1), width - 1);
    distance = 0;
    last_width = width;
  }
  out.Finish();
  return coded;
}

}  // namespace

std::string EncodeDirectory(std::span<const PageSummary> pages) {
  std::string out;
  for (const PageSummary& page : pages) {
    PutVarint(page.payload_bytes, out);
    PutVarint(page.rows, out);
  }
  if (pages.size() == 1) return out;  // The head has its counts.
  for (Symbol byte = 0; byte < kEndMarker; ++byte) {
    const std::string coded = CodePageCounts(pages, byte);
    if (!coded.empty()) PutString(coded, out);
  }
  return out;
}

absl::StatusOr<Directory> DecodeDirectory(std::string_view payload,
                                          const SegmentHead& head,
                                          uint64_t body_bytes) {
  ByteReader in(payload);
  Directory directory;
  directory.first_rows.resize(head.page_count + 1);
  directory.offsets.resize(head.page_count + 1, head.pages_offset());
  for (uint32_t page = 0; page < head.page_count; ++page) {
    const uint64_t size = RecordBytes(in.Varint(kMaxSegmentPayloadBytes));
    const uint32_t rows = in.Varint(kMaxPageRows);
    directory.offsets[page + 1] = directory.offsets[page] + size;
    directory.first_rows[page + 1] = directory.first_rows[page] + rows;
    if (rows == 0 || directory.first_rows[page + 1] > head.row_count()) {
      return Malformed("bad rows in the directory");
    }
  }
  for (Symbol byte = 0; byte < kEndMarker && head.page_count > 1; ++byte) {
    if (head.byte_counts[byte] > 0) directory.coded_counts[byte] = in.String();
  }
  if (!in.done() || directory.first_rows.back() != head.row_count() ||
      directory.offsets.back() != body_bytes) {
    return Malformed("the directory does not fit the segment");
  }
  return directory;
}

absl::StatusOr<std::vector<uint32_t>> DecodePageCounts(
    const Directory& directory, const SegmentHead& head, uint8_t byte,
    uint32_t base) {
  const uint32_t end = base + head.byte_counts[byte];
  if (head.page_count == 1) return std::vector<uint32_t>{base, end};
  const std::string_view coded = directory.coded_counts[byte];
  BitReader in(coded);
  // At first, each count lies one place on, and the other places hold zero.
  std::vector<uint32_t> totals(head.page_count + 1);
  size_t filled = 0;
  uint32_t total = base;
  uint64_t width = 0;
  while (total < end) {
    const uint64_t bits = in.Peek(kMaxFieldBits);
    uint32_t size = 0;
    const size_t pages_so_far =
        filled +
        TakeDirectoryGamma(bits, std::bit_width(kMaxSegmentPages), size);
    const uint64_t half_change =
        TakeDirectoryGamma(bits, std::bit_width(kMaxCountWidth), size) - 1;
    width += UnZigZag(half_change * 2 + (bits >> size & 1));
    in.Skip(size + 1);
    if (pages_so_far > head.page_count || width - 1 >= kMaxCountWidth) break;
    const uint32_t count = 1U << (width - 1) | in.Take(width - 1);
    if (count > directory.rows(pages_so_far - 1)) break;
    totals[pages_so_far] = count;
    filled = pages_so_far;
    total += count;
  }
  if (total != end || (in.position() + 7) / 8 != coded.size()) {
    return Malformed("bad counts in the directory");
  }
  totals[0] = base;
  std::partial_sum(totals.begin(), totals.end(), totals.begin());
  return totals;
}

}  // namespace tally::format
