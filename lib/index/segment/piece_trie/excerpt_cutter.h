// Excerpts out of plain text.

#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "lib/index/segment/segment.h"

namespace tally {

inline bool EndsLine(char byte, const Surroundings& surroundings) {
  return byte == '\n' || (byte == '\0' && surroundings.nul_ends_line);
}

// Takes time linear in the text and the hits, however wide the surroundings.
class ExcerptCutter {
 public:
  // `text` holds the surroundings of all the hits to come. It lies at `start`,
  // after so many newlines of that piece.
  ExcerptCutter(std::string_view text, Position start, uint32_t newlines_before,
                Surroundings surroundings, std::vector<Excerpt>& out)
      : text_(text),
        start_(start),
        surroundings_(surroundings),
        out_(out),
        newlines_(newlines_before) {}

  // A hit's offset in the piece. They must ascend.
  void Add(uint32_t offset);
  void Finish();

 private:
  size_t LineStart(size_t byte) const;
  size_t LineEnd(size_t byte) const;
  // Takes the context after the last hit, as far as `limit`.
  void TakeLinesAfter(size_t limit);
  void Emit();

  const std::string_view text_;
  const Position start_;
  const Surroundings surroundings_;
  std::vector<Excerpt>& out_;
  size_t begin_ = 0;  // The excerpt that is open, if they differ.
  size_t end_ = 0;
  size_t counted_ = 0;  // `newlines_` lie before this.
  uint32_t newlines_;
};

}  // namespace tally
