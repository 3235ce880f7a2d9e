// Random archives for the questions' property tests.

#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <random>
#include <string_view>

#include "lib/store/read/archive_list.h"
#include "lib/support/base/parallel.h"
#include "tests/common/recipe.h"

namespace tally::test {

struct QueryCase {
  std::mt19937& random;
  std::string_view alphabet;
  const Files& files;
  const Archive* archive;
  Resources resources;

  ArchiveList archives() const { return ListOfOne(*archive); }
  // Up to `longest` bytes, from a member more often than not. May be empty.
  std::string SomeString(size_t longest) const;
};

// Runs `check` on Rounds(rounds) archives, and stops at the first failure.
void ForRandomArchives(int rounds,
                       const std::function<void(const QueryCase&)>& check);

// The same for archives of line tries so large that reading the lines of a rare
// string is cheaper than a scan. Each has removed and duplicated members.
void ForLargeArchives(int rounds,
                      const std::function<void(const QueryCase&)>& check);

}  // namespace tally::test
