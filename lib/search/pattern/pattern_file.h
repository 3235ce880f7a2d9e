// Files of patterns, as editors save them.

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tally {

// The lines of a file, without their ends. A byte order mark is dropped, UTF-16
// that has one becomes UTF-8, and CR LF ends a line as LF does. An empty file
// has no lines. The caller bounds the file's size.
std::vector<std::string> PatternsInFile(std::string_view bytes);

}  // namespace tally
