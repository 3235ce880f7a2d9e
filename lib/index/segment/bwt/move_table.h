// The LF mapping of a whole BWT, as one move for each interval of rows that are
// followed by the same bytes (after Nishimoto and Tabei, "Optimal-time queries
// on BWT-runs compressed indexes").
//
// Where runs are long, this is far smaller than a link for each row, and one
// cache miss spells many bytes.

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "format/bytes.h"
#include "format/status.h"
#include "lib/index/segment/bwt/run_word.h"
#include "lib/index/segment/bwt/runs.h"
#include "lib/support/base/buffer.h"

namespace tally {

// Some steps that the rows of an interval take together. A move stops at an end
// row, and in a line trie after a newline, which leads beyond the last row.
struct Move {
  static constexpr uint32_t kMostBytes = 32;
  static constexpr uint32_t kMostInlineBytes = 3;
  static constexpr uint32_t kDistanceMask = (1 << 8 * kMostInlineBytes) - 1;

  // The bytes passed: those in `copy`, a copy of this move, if they are few.
  const char* bytes(const Move* copy) const {
    // No branch could predict this.
    const uint32_t apart = size > kMostInlineBytes;
    const uint32_t distance = format::Load<uint32_t>(this) & kDistanceMask;
    const std::array places = {copy, this - (distance & -apart)};
    return reinterpret_cast<const char*>(places[apart]);
  }

  // The bytes if they fit, or else how many Moves before this one they lie.
  std::array<char, kMostInlineBytes> bytes_or_distance;
  uint8_t size;    // 0 only for an end row.
  uint32_t shift;  // What it adds to a row, modulo 2^32.
};

class MoveTable {
 public:
  // Gives nothing if the moves would take over two bytes a row.
  static absl::StatusOr<std::optional<MoveTable>> Build(Buffer<BwtRun> runs,
                                                        int threads);

  uint32_t row_count() const { return row_count_; }

  // They serve to take single steps.
  std::span<const BwtRun> runs() const { return runs_; }
  void FreeRuns() { runs_ = {}; }

  void Prefetch(uint32_t row) const {
    __builtin_prefetch(words_.data() + row / RunWord::kRows);
  }

  const Move* Find(uint32_t row) const {
    return &moves_[words_[row / RunWord::kRows].Find(row)];
  }

 private:
  class Builder;

  uint32_t row_count_ = 0;
  Buffer<BwtRun> runs_;
  Buffer<RunWord> words_;
  Buffer<Move> moves_;  // With the bytes of the longer ones among them.
};

}  // namespace tally
