// What the two decoders make of an archive.

#pragma once

#include <gmock/gmock.h>

#include <string>

#include "tests/common/scratch.h"
#include "tests/spec/listing.h"

namespace tally::test {

// Of tally verify, and then of the second decoder.
inline std::string Verdicts(const std::string& archive) {
  const Scratch scratch;
  scratch.Write("a.tly", archive);
  const auto verdict = [](const Outcome& outcome) {
    EXPECT_THAT(outcome.err, testing::Not(testing::HasSubstr("newer")));
    return outcome.exit_code == 0 ? "passed" : "refused";
  };
  return verdict(scratch.Run("tally verify a.tly")) + std::string(", ") +
         verdict(RunDecoder(scratch, "a.tly"));
}

inline constexpr char kBothRefuse[] = "refused, refused";
inline constexpr char kBothPass[] = "passed, passed";

}  // namespace tally::test
