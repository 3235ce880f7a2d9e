#include "lib/api/search.h"

#include <string>

#include "lib/search/grep/search.h"
#include "lib/search/output/records.h"
#include "lib/search/pattern/matcher.h"

namespace tally::api {
namespace {

// A search can go on without a member that is damaged or passes a limit. A
// source that fails is the caller's to hear of as a failure.
Reporter ProblemsOrFailures(Job& job) {
  return [&job, tell = job.problems()](const absl::Status& problem) {
    if (absl::IsDataLoss(problem) || absl::IsResourceExhausted(problem)) {
      return tell(problem);
    }
    job.Call([&] { return problem; }).IgnoreError();
  };
}

SearchOptions SearchOptionsOf(const SearchQuery& query, Job& job) {
  SearchOptions options = {
      .lines = {.binary_files = query.skip_binary ? BinaryFiles::kWithoutMatch
                                                  : BinaryFiles::kText,
                .invert = query.invert,
                .max_count = query.most_per_member,
                .records = true,
                .line_numbers = true},
      .sort_by_path = query.sort_by_path,
      .resources = job.resources(),
      .problem = ProblemsOrFailures(job)};
  for (const std::string& glob : query.include) options.filter.Include(glob);
  for (const std::string& glob : query.exclude) options.filter.Exclude(glob);
  return options;
}

}  // namespace

absl::Status FindLines(const Archive& archive, const SearchQuery& query,
                       const std::function<bool(const FoundLine&)>& found,
                       Job& job) {
  ASSIGN_OR_RETURN(const Matcher matcher,
                   Matcher::Compile({&query.pattern, 1},
                                    {.syntax = query.syntax,
                                     .ignore_case = query.ignore_case,
                                     .whole_words = query.whole_words,
                                     .whole_lines = query.whole_lines}));
  bool enough = false;
  LineSink sink([&](const FoundLine& line) {
    return job.Call([&] {
      enough = !found(line);
      return enough ? absl::CancelledError("enough") : absl::OkStatus();
    });
  });
  const absl::Status searched =
      Search(archive, matcher, SearchOptionsOf(query, job), sink).status();
  if (enough) return absl::OkStatus();
  // A search that is cancelled between two of its steps may end quietly.
  return searched.ok() ? job.Call(absl::OkStatus) : searched;
}

}  // namespace tally::api
