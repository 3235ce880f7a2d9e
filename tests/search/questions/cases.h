// Random archives for the questions' property tests.

#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <random>
#include <string_view>

#include "lib/search/questions/tasks.h"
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

// Runs `check` on `rounds` archives, times $TALLY_ROUNDS if that is set, and
// stops at the first failure.
void ForRandomArchives(int rounds,
                       const std::function<void(const QueryCase&)>& check);

}  // namespace tally::test
