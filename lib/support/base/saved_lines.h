// Text files as editors save them.

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tally {

// LF or CR LF ends a line, a byte order mark is dropped, and UTF-16 that has
// one becomes UTF-8.
std::vector<std::string> SplitSavedLines(std::string_view bytes);

}  // namespace tally
