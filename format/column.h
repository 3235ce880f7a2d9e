// A column is a short run of like bytes, such as one field of many members,
// under a prefix code made for it. A column of one repeated byte costs a few
// bytes whatever its length.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "format/bytes.h"

namespace tally::format {

void PutColumn(std::string_view bytes, std::string& out);

// Fails `in` if the column is malformed or holds more than `most` bytes.
std::string ReadColumn(ByteReader& in, uint64_t most);

}  // namespace tally::format
