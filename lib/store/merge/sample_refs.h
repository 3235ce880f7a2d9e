// Samples in the order of their rows, for a pass that renumbers the rows.

#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace tally {

struct SampleRef {
  uint32_t row = 0;
  uint32_t* sample = nullptr;  // Where its new row goes.
};

// Adds `samples` to `marks`, which stay in ascending order of row.
inline void AddSampleRefs(std::vector<uint32_t>& samples,
                          std::vector<SampleRef>& marks) {
  const auto by_row = [](const SampleRef& a, const SampleRef& b) {
    return a.row < b.row;
  };
  const auto old = static_cast<std::ptrdiff_t>(marks.size());
  for (uint32_t& row : samples) marks.push_back({row, &row});
  std::sort(marks.begin() + old, marks.end(), by_row);
  std::inplace_merge(marks.begin(), marks.begin() + old, marks.end(), by_row);
}

}  // namespace tally
