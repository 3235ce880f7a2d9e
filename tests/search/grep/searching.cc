#include "tests/search/grep/searching.h"

#include "lib/search/output/searcher.h"
#include "tests/common/status.h"

namespace tally::test {

std::string NumberedLines(int first, int count) {
  std::string text;
  for (int i = first; i < first + count; ++i) {
    text += "line " + std::to_string(i) + "\n";
  }
  return text;
}

OutputSink SinkInto(std::string& out) {
  return {[&out](std::string_view bytes) {
            out += bytes;
            return absl::OkStatus();
          },
          [&out](std::string_view name) {
            out.append(name).append(": binary file matches\n");
            return absl::OkStatus();
          }};
}

Matcher MatcherFor(const std::string& pattern, bool ignore_case) {
  return Matcher::Compile({&pattern, 1}, {.syntax = Syntax::kExtended,
                                          .ignore_case = ignore_case})
      .value();
}

Searched SearchArchive(const Archive& archive, const Matcher& matcher,
                       SearchOptions options) {
  Searched searched;
  options.problem = [&](const absl::Status& problem) {
    searched.problems.emplace_back(MessageOf(problem));
  };
  options.explain = [&](size_t, std::string_view line) {
    searched.explanation.append(line).append("\n");
  };
  OutputSink sink = SinkInto(searched.out);
  const auto totals = Search(archive, matcher, options, sink);
  EXPECT_OK(totals);
  if (totals.ok()) searched.members_found = totals->members_found;
  return searched;
}

Searched SearchFiles(const Files& files, const Archive& archive,
                     const Matcher& matcher, const SearchOptions& options) {
  Searched searched;
  OutputSink sink = SinkInto(searched.out);
  LineSearcher searcher(matcher, options.lines, options.print, sink);
  for (const auto& [path, bytes] : files) {
    if (!options.filter.Admits(path)) continue;
    const Member member =
        archive.catalog().Find(path).value().value_or(Member{});
    searcher.Begin(
        {.name = path, .binary = member.binary, .encoding = member.encoding});
    EXPECT_OK(searcher.Feed(bytes));
    searched.members_found += searcher.End().value().members_found;
  }
  return searched;
}

}  // namespace tally::test
