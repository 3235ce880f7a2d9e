// Searches of archives in memory, and of the same files without an index.

#pragma once

#include <string>
#include <vector>

#include "lib/search/grep/search.h"
#include "tests/common/recipe.h"

namespace tally::test {

struct Searched {
  std::string out;  // With grep's notes of binary files in their place.
  uint64_t members_found = 0;
  std::vector<std::string> problems;
  std::string explanation;
};

// Extended syntax.
Matcher MatcherFor(const std::string& pattern, bool ignore_case = false);

// Each fails the test if the search does.
Searched SearchArchive(const Archive& archive, const Matcher& matcher,
                       SearchOptions options = {});
// Feeds a LineSearcher each of `files` whole, by path. `archive` gives only
// what the catalog says of them.
Searched SearchFiles(const Files& files, const Archive& archive,
                     const Matcher& matcher, const SearchOptions& options);

}  // namespace tally::test
