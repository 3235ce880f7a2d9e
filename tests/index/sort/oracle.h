// Rows by way of libdivsufsort, for texts too long to sort naively.

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "lib/index/sort/rows.h"

namespace tally::test {

Rows OracleRows(const std::vector<std::string>& pieces, uint32_t stride_shift);

}  // namespace tally::test
