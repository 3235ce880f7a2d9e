#pragma once

#include <cstdint>

namespace tally {

// How text is coded.
enum class TextCodec : uint8_t {
  kPieceTrie,  // As format 1 has it.
  kBest,       // Whichever suits each segment.
  kLineTrie,   // Wherever the format allows.
};

// The sizes that a writer chooses. Readers find them in the archive. Tests make
// them tiny, so that small inputs cross every boundary.
struct Layout {
  uint32_t segment_bytes = 64 << 20;
  uint32_t segment_pieces = 1 << 15;
  uint32_t page_runs = 1 << 15;
  uint32_t block_pairs = 128;
  uint32_t stride_shift = 9;
  uint32_t stored_page_bytes = 64 << 10;
  uint32_t catalog_page_members = 256;
  uint32_t window_shift = 4;
  TextCodec text_codec = TextCodec::kPieceTrie;
  // Whether to record the spans of the lines' times, and what a segment's table
  // of them may take however small the segment is.
  bool time_spans = false;
  uint32_t free_span_bytes = 0;
  // The least text in a block of lines that has spans of its own.
  uint32_t time_block_bytes = 64 << 10;

  static Layout Tiny() { return {200, 5, 8, 2, 2, 16, 3, 1}; }
};

}  // namespace tally
