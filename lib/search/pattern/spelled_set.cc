#include "lib/search/pattern/spelled_set.h"

#include <algorithm>
#include <utility>

namespace tally {

SpelledSet::SpelledSet(std::span<const std::u32string> patterns,
                       Spelling spelling)
    : spelling_(spelling), patterns_(1, kNone), starts_(256) {
  for (const std::u32string_view pattern : patterns) {
    uint32_t node = 0;
    for (size_t i = 0; i < pattern.size(); ++i) {
      has_wildcards_ |= pattern[i] == kAnyByte;
      const auto [edge, added] =
          edges_.try_emplace(EdgeKey(node, pattern[i]), patterns_.size());
      node = edge->second;
      if (!added) continue;
      patterns_.push_back(kNone);
      if (i == 1) AllowStart(pattern.substr(0, 2));
    }
    if (pattern.size() == 1) AllowStart(pattern);
    equals_.push_back(std::exchange(patterns_[node], equals_.size()));
  }
}

void SpelledSet::AllowStart(std::u32string_view start) {
  using Bytes = std::array<uint64_t, 4>;
  const auto add = [](uint8_t byte, Bytes& bytes) {
    bytes[byte / 64] |= uint64_t{1} << byte % 64;
  };
  constexpr Bytes kAll = {UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX};
  if (start[0] == kAnyByte) {
    std::ranges::fill(starts_, kAll);
    return;
  }
  Bytes seconds = kAll;
  if (start.size() > 1 && start[1] != kAnyByte) {
    seconds = {};
    for (const std::string& next : spelling_.SpellingsOf(start[1])) {
      add(next[0], seconds);
    }
  }
  for (const std::string& first : spelling_.SpellingsOf(start[0])) {
    Bytes& allowed = starts_[static_cast<uint8_t>(first[0])];
    if (first.size() > 1) {
      add(first[1], allowed);
    } else {
      for (size_t i = 0; i < allowed.size(); ++i) allowed[i] |= seconds[i];
    }
  }
}

std::span<const SpelledSet::Match> SpelledSet::Scan::Next(size_t from) {
  matches_.clear();
  for (; from < text_.size() && matches_.empty(); ++from) {
    const uint8_t first = text_[from];
    const uint8_t second = from + 1 < text_.size() ? text_[from + 1] : 0;
    if ((set_.starts_[first][second / 64] >> second % 64 & 1) != 0) {
      MatchAt(from);
    }
  }
  return matches_;
}

void SpelledSet::Scan::MatchAt(size_t begin) {
  for (cursors_.assign(1, {0, begin}); !cursors_.empty();
       cursors_.swap(moved_)) {
    moved_.clear();
    for (const Cursor cursor : cursors_) {
      if (cursor.at == text_.size()) continue;
      const auto follow = [&](Reading reading) {
        const auto edge =
            set_.edges_.find(EdgeKey(cursor.node, reading.character));
        if (edge == set_.edges_.end()) return;
        moved_.push_back({edge->second, cursor.at + reading.length});
      };
      set_.spelling_.ForEachReading(text_.substr(cursor.at), follow);
      if (set_.has_wildcards_) follow({kAnyByte, 1});
    }
    // A run of backslashes has many readings that meet again.
    if (moved_.size() > 1) {
      std::ranges::sort(moved_);
      moved_.erase(std::unique(moved_.begin(), moved_.end()), moved_.end());
    }
    for (const auto [node, end] : moved_) {
      for (uint32_t pattern = set_.patterns_[node]; pattern != kNone;
           pattern = set_.equals_[pattern]) {
        matches_.push_back({pattern, begin, end});
      }
    }
  }
}

}  // namespace tally
