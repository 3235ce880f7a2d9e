#include "tools/tally/json_string.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "lib/include/tally/text.h"
#include "tools/tally/console.h"

namespace tally::cli {
namespace {

constexpr size_t kMostQuotedBytes = 60;

// The bytes that keep a pattern from being the string that it spells.
const char* OperatorsOf(Syntax syntax) {
  if (syntax == Syntax::kFixed) return "\n";
  // A dot matches itself, so a sentence is still worth a hint.
  return syntax == Syntax::kBasic ? "\n\\[*^$" : "\n\\[*^$(|+?{";
}

}  // namespace

void DeclareJsonString(Arguments& arguments, bool& value) {
  arguments.Switch("--json-string",
                   "Also match each character as a JSON string may escape it",
                   value);
  arguments.Later("--json-string");
}

void HintAtJsonString(const ReaderSet& archives,
                      std::span<const CountQuery> absent, const JobOptions& job,
                      const char* flags) {
  if (absent.empty()) return;
  const auto found = FindJsonEscaped(
      archives, absent, {.threads = job.threads, .memory = job.memory});
  if (!found.ok() || !*found || !Flush().ok()) return;
  const std::string& pattern = absent[**found].bytes;
  size_t size = std::min(pattern.size(), kMostQuotedBytes);
  while (size < pattern.size() && size > 0 && (pattern[size] & 0xC0) == 0x80)
    --size;
  Say(absl::StrCat("hint: '", EscapeForTerminal(pattern.substr(0, size), "\\"),
                   size < pattern.size() ? "..." : "",
                   "' occurs only with JSON's escapes; try ", flags));
}

void HintAtJsonString(const ReaderSet& archives, const SearchRequest& request,
                      const JobOptions& job) {
  const PatternOptions& options = request.pattern_options;
  if (options.json_string || request.lines.invert) return;
  std::vector<CountQuery> absent;
  for (const auto* patterns : {&request.patterns, &request.required}) {
    for (const std::string& pattern : *patterns) {
      if (pattern.find_first_of(OperatorsOf(options.syntax)) == pattern.npos) {
        absent.push_back(
            {.bytes = pattern, .ignore_case = options.ignore_case});
      }
    }
  }
  HintAtJsonString(
      archives, absent, job,
      options.syntax == Syntax::kFixed ? "--json-string" : "-F --json-string");
}

}  // namespace tally::cli
