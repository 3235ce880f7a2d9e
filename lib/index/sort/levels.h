// The recursion: seeds are sorted by sorting the text of their phrases' names.

#pragma once

#include <cstdint>
#include <span>

#include "lib/index/sort/bitmap.h"
#include "lib/index/sort/group_sorter.h"
#include "lib/index/sort/induce_names.h"
#include "lib/index/sort/text.h"

namespace tally::sorting {

// Turns the position of each of `seeds` in `order` into its number, which is
// its position one level down. Keeps kTied.
void NumberSeeds(const Bitmap& seeds, std::span<uint32_t> order);

class Levels {
 public:
  // A `room` is an array of rows and this many entries more. Each level keeps
  // the next one's text and rows in its own room, at the cost of one margin.
  static constexpr uint32_t kRoomMargin = kValueBits * NameText::kMarginAfter;

  // No level is induced whose buckets would need more than `bucket_bytes`.
  Levels(uint32_t group_entries, uint64_t bucket_bytes)
      : sorter_(group_entries), bucket_bytes_(bucket_bytes) {}

  GroupSorter& sorter() { return sorter_; }

  // Sorts the prefixes of `text`, which has two names or more, into `room`.
  void SortNames(const NameText& text, Yield yield, std::span<uint32_t> room);

  // Takes in `room` the `count` seeds as SortPhrases leaves them, and puts them
  // in the order of their prefixes. Gives kSampled to each seed that is the
  // last before one of the ascending `samples`. `names` is room for a NameText.
  void SortSeeds(const Bitmap& seeds, uint32_t count,
                 std::span<const uint32_t> samples, uint32_t* names,
                 std::span<uint32_t> room);

 private:
  bool ShouldInduce(std::span<const uint32_t> groups) const;

  GroupSorter sorter_;
  uint64_t bucket_bytes_;
};

}  // namespace tally::sorting
