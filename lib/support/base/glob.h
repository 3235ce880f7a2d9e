// Shell wildcards, as fnmatch reads them in a UTF-8 locale: *, ?, [a-z], [!a],
// [[:alpha:]] and backslash escapes. A slash or a leading dot is not special.
// A byte that is not part of a UTF-8 character counts as one character. The
// functions are thread-safe, and do not depend on the process's locale.

#pragma once

#include <string_view>

namespace tally {

bool GlobMatches(std::string_view glob, std::string_view name);

// Whether `glob` matches `path` or a directory above it.
bool GlobMatchesTree(std::string_view glob, std::string_view path);

// Whether `glob` matches any run of whole parts of `path`, as an exclusion does
// in GNU tar. Slashes at its end do not count, and an empty one matches
// nothing.
bool GlobExcludes(std::string_view glob, std::string_view path);

}  // namespace tally
