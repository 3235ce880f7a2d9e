// A trie's directory: where its pages are, and how often each byte occurs in
// each of them. The counts lie byte by byte, so that a query decodes only those
// of the bytes in its pattern.

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/page.h"
#include "format/record.h"
#include "format/segment_head.h"
#include "format/status.h"

namespace tally::format {

struct PageSummary {
  uint32_t payload_bytes = 0;
  uint32_t rows = 0;
  SymbolCounts counts{};
};

std::string EncodeDirectory(std::span<const PageSummary> pages);

// A view of a payload, which must outlive it.
struct Directory {
  // For each page, and once more for the end of the last.
  std::vector<uint32_t> first_rows;
  std::vector<uint64_t> offsets;  // In the body.
  std::array<std::string_view, 256> coded_counts;

  uint32_t page_count() const { return first_rows.size() - 1; }
  uint32_t rows(uint32_t page) const {
    return first_rows[page + 1] - first_rows[page];
  }
  RecordPlace place(uint32_t page) const {
    return {offsets[page],
            static_cast<uint32_t>(offsets[page + 1] - offsets[page])};
  }
};

// The pages have the head's rows, and fill the body.
absl::StatusOr<Directory> DecodeDirectory(std::string_view payload,
                                          const SegmentHead& head,
                                          uint64_t body_bytes);

// Gives running totals from `base`: how often `byte` occurs before each page,
// then in all of them, which is the head's count.
absl::StatusOr<std::vector<uint32_t>> DecodePageCounts(
    const Directory& directory, const SegmentHead& head, uint8_t byte,
    uint32_t base);

}  // namespace tally::format
