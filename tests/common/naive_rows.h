// Rows, straight from their definition.

#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <string>
#include <vector>

#include "lib/index/sort/rows.h"

namespace tally::test {

// Compares whole prefixes, so it suits only short or varied pieces.
Rows NaiveRows(const std::vector<std::string>& pieces, uint32_t stride_shift);

Buffer<char> JoinPieces(const std::vector<std::string>& pieces);

// SortRows, given strings.
Rows SortPieces(const std::vector<std::string>& pieces, uint32_t stride_shift);
// SortLines, given strings.
LineRows SortLinesOf(const std::vector<std::string>& pieces);

testing::AssertionResult SameRows(const Rows& actual, const Rows& expected);
testing::AssertionResult SameRows(const LineRows& actual,
                                  const LineRows& expected);

}  // namespace tally::test
