#include "lib/index/segment/piece_trie/excerpt_cutter.h"

#include <algorithm>
#include <string>

namespace tally {

void ExcerptCutter::Add(uint32_t offset) {
  if (offset <= start_.offset + end_) return;  // Its line is taken.
  const size_t last_byte = offset - start_.offset - 1;
  size_t begin = LineStart(last_byte);
  TakeLinesAfter(begin);
  for (uint64_t i = 0; i < surroundings_.lines_before && begin > end_; ++i) {
    begin = LineStart(begin - 1);
  }
  if (begin > end_) {
    Emit();
    begin_ = begin;
  }
  end_ = LineEnd(last_byte);
}

void ExcerptCutter::Finish() {
  TakeLinesAfter(text_.size());
  Emit();
}

size_t ExcerptCutter::LineStart(size_t byte) const {
  while (byte > end_ && !EndsLine(text_[byte - 1], surroundings_)) --byte;
  return byte;
}

size_t ExcerptCutter::LineEnd(size_t byte) const {
  if (surroundings_.nul_ends_line) {
    while (byte < text_.size() && !EndsLine(text_[byte], surroundings_)) ++byte;
  } else {
    byte = text_.find('\n', byte);
  }
  return byte < text_.size() ? byte + 1 : text_.size();
}

void ExcerptCutter::TakeLinesAfter(size_t limit) {
  if (begin_ == end_) return;
  for (uint64_t i = 0; i < surroundings_.lines_after && end_ < limit; ++i) {
    end_ = LineEnd(end_);
  }
}

void ExcerptCutter::Emit() {
  if (begin_ == end_) return;
  newlines_ +=
      std::count(text_.begin() + counted_, text_.begin() + begin_, '\n');
  counted_ = begin_;
  out_.push_back({start_.piece, static_cast<uint32_t>(start_.offset + begin_),
                  newlines_, std::string(text_.substr(begin_, end_ - begin_))});
}

}  // namespace tally
