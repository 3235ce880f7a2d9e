// Ways to read archives from sources, with answers that can be compared, and
// archives of which opening fetches no segment.

#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "lib/include/tally/tally.h"
#include "tests/common/recipe.h"

namespace tally::test {

using Sources = std::vector<std::shared_ptr<const Source>>;
using Answer = absl::StatusOr<std::string>;
using Reading = std::function<Answer(const Sources&)>;

inline constexpr ReadCosts kSlowLink = {std::chrono::milliseconds(30), 1000, 8};

Answer GrepSources(const Sources& sources, const SearchRequest& request,
                   const JobOptions& job);
Answer CountInSources(const Sources& sources, const std::string& bytes,
                      const JobOptions& job);
Answer ExportSource(const Sources& sources, const JobOptions& job);
Answer VerifySource(const Sources& sources, const JobOptions& job);
Answer MergeSources(const Sources& sources, bool fast, const JobOptions& job);
Answer ListSource(const Sources& sources, const std::string& name);
Answer NextInSources(const Sources& sources, const std::string& prefix,
                     const JobOptions& job);

// Opening reads the end of the file, and the bytes before the commit's end.
// This puts a change that did not finish in the one and a removed member in the
// other, so that every segment has to be fetched.
std::string WithLongTail(std::string bytes);

// Opening also reads the start, where a key table may lie.
Recipe WithLongStart(const WriteOptions& options);

}  // namespace tally::test
