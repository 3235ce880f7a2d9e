// The recursion of SA-IS: LMS prefixes are sorted by sorting the reduced text.

#pragma once

#include <cstdint>
#include <span>

#include "lib/index/sort/bitmap.h"
#include "lib/index/sort/group_sorter.h"
#include "lib/index/sort/induce_names.h"
#include "lib/index/sort/text.h"

namespace tally::sorting {

// Replaces each LMS position in `order` by its rank in `lms_set`, which is its
// position in the reduced text. Keeps kTied.
void RankLms(const Bitmap& lms_set, std::span<uint32_t> order);

class RecursiveSorter {
 public:
  // `work` has an entry for each row, and this many more. Each level keeps the
  // next one's text and rows within its own, at the cost of one margin.
  static constexpr uint32_t kWorkMargin =
      kValueBits * ReducedText::kMarginAfter;

  // No level is induced whose buckets would need more than `bucket_bytes`.
  RecursiveSorter(uint32_t group_entries, uint64_t bucket_bytes)
      : sorter_(group_entries), bucket_bytes_(bucket_bytes) {}

  GroupSorter& sorter() { return sorter_; }

  // Sorts the prefixes of `text`, which has two names or more, into `work`.
  void SortNames(const ReducedText& text, Output output,
                 std::span<uint32_t> work);

  // Takes in `work` the `count` LMS positions as SortLmsSubstrings leaves them,
  // and sorts them by their prefixes. Gives kSampled to each that is the last
  // before one of the ascending `samples`. `names` is space for a ReducedText.
  void SortLms(const Bitmap& lms_set, uint32_t count,
               std::span<const uint32_t> samples, uint32_t* names,
               std::span<uint32_t> work);

 private:
  bool ShouldInduce(std::span<const uint32_t> groups) const;

  GroupSorter sorter_;
  uint64_t bucket_bytes_;
};

}  // namespace tally::sorting
