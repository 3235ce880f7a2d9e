// What the fuzz targets share.

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "lib/search/pattern/matcher.h"
#include "lib/store/read/archive.h"
#include "tests/common/recipe.h"

namespace tally::fuzz {

// A few bytes may rightly stand for gigabytes of text: in holes, in shared
// pieces, or in a line trie's pages. The targets pass over such inputs, on
// which they would only wait.
inline constexpr uint64_t kMostTextBytes = 1 << 14;

inline std::string_view AsText(const uint8_t* data, size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

// Ends the run, as a finding, unless `holds`.
void Require(bool holds, const char* what);
void RequireOk(const absl::Status& status);

// Recompute every checksum that can be found, as a forger would, so that the
// parsers behind them meet the mutations.
std::string ResealedBody(std::string_view body);
// `edit`, if set, may first change each body in place.
std::string ResealedArchive(
    std::string_view archive,
    const std::function<void(format::FrameKind, std::span<char>)>& edit =
        nullptr);

bool IsSmall(const Archive& archive);

uint64_t CountByScanning(std::string_view text, std::string_view pattern);

// Greps by each method, for other kinds of output as the archive's size varies.
// With `files`, which the archive is known to hold, the output must be right.
void GrepEveryWay(const Archive& archive, const test::Files* files,
                  const Matcher& matcher);

// Runs count, next and grep. With `files`, which the archive is known to hold,
// the counts and lines must be right.
void AskQuestions(const Archive& archive, const test::Files* files);

}  // namespace tally::fuzz
