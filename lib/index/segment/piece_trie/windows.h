// The text of a trie, cut into windows at its samples.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "format/segment_tables.h"

namespace tally {

// A stretch of a piece between two samples, which one walk extracts.
struct Window {
  uint32_t index = 0;  // In the order of the text, over all pieces.
  uint32_t piece = 0;
  uint32_t offset = 0;  // In the piece.
  uint32_t length = 0;
  uint32_t start_row = 0;
  uint32_t end_row = 0;
};

// A window, and where its bytes go in some buffer.
struct PlacedWindow {
  Window window;
  uint32_t destination = 0;
};

class Windows {
 public:
  // `pieces` must outlive this. It is of no use until it has its sample rows.
  Windows(std::span<const Piece> pieces, uint32_t stride_shift);
  void set_sample_rows(std::vector<uint32_t> rows) { rows_ = std::move(rows); }

  uint32_t count() const { return firsts_.back(); }
  uint32_t stride() const { return 1 << stride_shift_; }
  std::span<const Piece> pieces() const { return pieces_; }
  std::span<const uint32_t> sample_rows() const { return rows_; }

  // A piece's windows are those from its first to the next piece's first.
  uint32_t FirstOf(uint32_t piece) const { return firsts_[piece]; }
  // The window that holds a piece's byte at `offset`.
  uint32_t Holding(uint32_t piece, uint32_t offset) const {
    return firsts_[piece] + (offset >> stride_shift_);
  }

  Window Get(uint32_t index) const;
  // Quicker, if the piece is known.
  Window Get(uint32_t index, uint32_t piece) const;

  size_t heap_bytes() const {
    return (firsts_.size() + rows_.size()) * sizeof(uint32_t);
  }

 private:
  std::span<const Piece> pieces_;
  uint32_t stride_shift_;
  std::vector<uint32_t> firsts_;
  std::vector<uint32_t> rows_;
};

}  // namespace tally
