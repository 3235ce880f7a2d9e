#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace tally {

// The byte order mark.
inline constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

// The length of the well-formed UTF-8 character that `text` begins with, or 0.
size_t Utf8Length(std::string_view text);

bool IsUtf8(std::string_view text);

void AppendUtf8(char32_t code_point, std::string& text);

}  // namespace tally
