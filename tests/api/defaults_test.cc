#include <gmock/gmock.h>

#include "lib/include/tally/job.h"

namespace tally::test {
namespace {

TEST(ResolveDefaults, FillsInOnlyWhatIsZero) {
  const JobOptions filled = ResolveDefaults({});
  EXPECT_GT(filled.threads, 0);
  EXPECT_GT(filled.memory, 0);
  const JobOptions kept = ResolveDefaults({.threads = 77, .memory = 5});
  EXPECT_EQ(kept.threads, 77);
  EXPECT_EQ(kept.memory, 5);
}

}  // namespace
}  // namespace tally::test
