#pragma once

#include <cstddef>
#include <string_view>

namespace tally {

// The length of the well-formed UTF-8 character that `text` begins with, or 0.
size_t Utf8Length(std::string_view text);

bool IsUtf8(std::string_view text);

}  // namespace tally
