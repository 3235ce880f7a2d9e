// --json-string, and the hint that it would have found something.

#pragma once

#include <span>

#include "lib/include/tally/questions.h"
#include "lib/include/tally/search.h"
#include "tools/tally/command.h"

namespace tally::cli {

void DeclareJsonString(Arguments& arguments, bool& value);

// Says so if one of `absent` is present with JSON's escapes. The answer has
// been given by then, so a failure here is passed over.
void HintAtJsonString(const ReaderSet& archives,
                      std::span<const CountQuery> absent, const JobOptions& job,
                      const char* flags = "--json-string");

// The same after a search that selected no line.
void HintAtJsonString(const ReaderSet& archives, const SearchRequest& request,
                      const JobOptions& job);

}  // namespace tally::cli
