// The first record of a segment: what it holds, and where the other records
// are. spec/segment.md has the bytes.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "format/commit.h"
#include "format/record.h"
#include "format/status.h"

namespace tally::format {

inline constexpr uint32_t kMinStrideShift = 1;
inline constexpr uint32_t kMaxStrideShift = 13;
inline constexpr uint32_t kMaxSegmentPages = 1 << 16;
inline constexpr uint32_t kMaxStoredPageBytes = 1 << 20;
// Of any record in a segment.
inline constexpr uint32_t kMaxSegmentPayloadBytes = (1 << 30) - RecordBytes(0);
// No head that tally writes is longer.
inline constexpr uint32_t kLikelySegmentHeadBytes = 1200;

inline constexpr uint32_t kMaxWindowShift = 27;
inline constexpr uint32_t kMaxLineBytes = 1 << 20;

enum class Codec : uint8_t { kStored, kTrie, kLineTrie };

struct SegmentHead {
  Codec codec = Codec::kStored;
  uint32_t piece_count = 0;
  ByteCounts byte_counts{};
  uint32_t text_bytes = 0;  // Their sum.

  // Of a stored segment.
  uint32_t stored_page_bytes = 0;
  // Of either trie.
  uint32_t page_count = 0;
  // Of a piece trie.
  uint32_t stride_shift = 0;
  // Of a line trie.
  uint32_t window_shift = 0;
  uint32_t open_pieces = 0;   // Those that do not end with a newline.
  uint32_t longest_line = 0;  // With its newline.

  // In the order of the body. EncodeSegmentHead needs only their sizes. Those
  // that the codec lacks have a size of zero.
  RecordPlace pieces;
  RecordPlace names;
  RecordPlace directory;
  RecordPlace samples;
  RecordPlace newlines;
  RecordPlace lines;
  RecordPlace windows;
  RecordPlace times;  // Any codec may have it.

  uint64_t pages_offset() const { return times.end(); }
  // How many strings the trie has, and so start rows.
  uint32_t string_count() const {
    return codec == Codec::kLineTrie ? byte_counts['\n'] + open_pieces
                                     : piece_count;
  }
  uint32_t row_count() const {
    return text_bytes + (codec == Codec::kLineTrie ? open_pieces : piece_count);
  }
};

std::string EncodeSegmentHead(const SegmentHead& head);

// Checks the head's claims against the size of the body that it begins.
// Unimplemented if the codec is unknown.
absl::StatusOr<SegmentHead> DecodeSegmentHead(std::string_view payload,
                                              uint64_t body_bytes);

// Whether a segment's body claims to be a line trie. Checks nothing else.
bool IsLineTrieBody(std::string_view body);

}  // namespace tally::format
