#include "lib/c/search.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "lib/c/archive.h"
#include "lib/c/call.h"
#include "lib/include/tally/histogram.h"
#include "lib/include/tally/time.h"

struct tally_search {
  tally::SearchCursor cursor;
};

namespace tally::c {
namespace {

absl::StatusOr<TimeOptions> TimeOptionsOf(const tally_search_options& given) {
  TimeOptions times;
  ASSIGN_OR_RETURN(times.since, TimeIfGiven(given.since));
  ASSIGN_OR_RETURN(times.until, TimeIfGiven(given.until));
  if (given.zone != nullptr) {
    ASSIGN_OR_RETURN(times.zone, ParseTimeZone(given.zone));
  }
  SetIfPointed(times.year, given.year);
  times.sort = given.order == TALLY_ORDER_TIME;
  times.report = given.flags & TALLY_SEARCH_TIMES;
  return times;
}

tally_member_count FoundMemberItem(const FoundMember& member, Arena& arena) {
  return {member.archive, arena.CopyName(member.path), member.selected_lines};
}

}  // namespace

absl::StatusOr<SearchRequest> SearchRequestOf(
    const tally_bytes* patterns, size_t count,
    const tally_search_options& given) {
  RETURN_IF_ERROR(CheckFlags(given.flags, TALLY_SEARCH_OFFSETS));
  SearchRequest request;
  ASSIGN_OR_RETURN(request.patterns, StringsOf(patterns, count));
  ASSIGN_OR_RETURN(request.required,
                   StringsOf(given.required, given.required_count));
  ASSIGN_OR_RETURN(request.forbidden,
                   StringsOf(given.forbidden, given.forbidden_count));

  PatternOptions& pattern = request.pattern_options;
  ASSIGN_OR_RETURN(pattern.syntax,
                   Choose(given.syntax, {Syntax::kBasic, Syntax::kExtended,
                                         Syntax::kFixed, Syntax::kPerl}));
  pattern.ignore_case = given.flags & TALLY_SEARCH_IGNORE_CASE;
  pattern.whole_words = given.flags & TALLY_SEARCH_WHOLE_WORDS;
  pattern.whole_lines = given.flags & TALLY_SEARCH_WHOLE_LINES;
  pattern.crlf = !(given.flags & TALLY_SEARCH_RAW);
  pattern.json_string = given.flags & TALLY_SEARCH_JSON_STRING;

  LineOptions& lines = request.lines;
  ASSIGN_OR_RETURN(
      lines.report,
      Choose(given.report, {Report::kLines, Report::kCount,
                            Report::kNameIfFound, Report::kNameIfAbsent}));
  lines.binary_files = given.flags & TALLY_SEARCH_SKIP_BINARY
                           ? BinaryFiles::kWithoutMatch
                           : BinaryFiles::kText;
  lines.invert = given.flags & TALLY_SEARCH_INVERT;
  lines.raw = given.flags & TALLY_SEARCH_RAW;
  SetIfGiven(lines.max_count, given.max_count);
  lines.before = given.before;
  lines.after = given.after;

  ASSIGN_OR_RETURN(
      const tally_order order,
      Choose(given.order, {TALLY_ORDER_STORED, TALLY_ORDER_PATH,
                           TALLY_ORDER_VERSION, TALLY_ORDER_TIME}));
  request.sort_by_path = order == TALLY_ORDER_PATH;
  request.sort_by_version = order == TALLY_ORDER_VERSION;
  ASSIGN_OR_RETURN(request.times, TimeOptionsOf(given));
  request.offsets = given.flags & TALLY_SEARCH_OFFSETS;
  request.part = {given.part, std::max(given.parts, 1U)};
  return request;
}

tally_line LineItem(const FoundLine& line, Arena& arena) {
  const auto match_item = [](const FoundLine::Match& match, Arena&) {
    return tally_match{match.begin, match.end};
  };
  return {.archive = line.archive,
          .path = arena.CopyName(line.path),
          .number = line.number,
          .offset = line.offset,
          .text = arena.Copy(line.text),
          .matches = arena.CopyEach(line.matches, match_item),
          .match_count = line.matches.size(),
          .context = line.context,
          .time = arena.CopyIfSet(
              line.time, [](absl::Time time, Arena&) { return ToC(time); })};
}

}  // namespace tally::c

namespace c = tally::c;

tally_error* tally_search_start(const tally_archive* archive,
                                const tally_bytes* patterns, size_t count,
                                const tally_search_options* options,
                                tally_search** search) {
  return c::Give(search, [&]() -> absl::StatusOr<tally_search*> {
    RETURN_IF_ERROR(c::Need(archive));
    ASSIGN_OR_RETURN(const tally_search_options given, c::Load(options));
    ASSIGN_OR_RETURN(const auto request,
                     c::SearchRequestOf(patterns, count, given));
    ASSIGN_OR_RETURN(const tally::JobOptions job, c::JobOf(given.job));
    ASSIGN_OR_RETURN(auto cursor,
                     tally::SearchCursor::Start(archive->set, request, job));
    return new tally_search{std::move(cursor)};
  });
}

tally_error* tally_search_next(tally_search* search, tally_batch** results) {
  return c::Give(results, [&]() -> absl::StatusOr<tally_batch*> {
    RETURN_IF_ERROR(c::Need(search));
    ASSIGN_OR_RETURN(const tally::SearchBatch batch, search->cursor.Next());
    if (batch.empty()) return nullptr;
    // No member is read as binary, so a search has only one kind of result.
    return batch.lines.empty() ? c::NewBatch(batch.members, c::FoundMemberItem)
                               : c::NewBatch(batch.lines, c::LineItem);
  });
}

void tally_search_free(tally_search* search) { delete search; }

tally_error* tally_histogram(const tally_archive* archive,
                             const tally_bytes* patterns, size_t count,
                             uint64_t period_seconds,
                             const tally_search_options* options,
                             tally_batch** periods) {
  return c::Give(periods, [&]() -> absl::StatusOr<tally_batch*> {
    RETURN_IF_ERROR(c::Need(archive));
    ASSIGN_OR_RETURN(const tally_search_options given, c::Load(options));
    ASSIGN_OR_RETURN(const auto request,
                     c::SearchRequestOf(patterns, count, given));
    ASSIGN_OR_RETURN(const tally::JobOptions job, c::JobOf(given.job));
    ASSIGN_OR_RETURN(const tally::Histogram histogram,
                     tally::MakeHistogram(archive->set, request,
                                          absl::Seconds(period_seconds), job));
    std::vector<tally_period> items;
    if (histogram.undated_lines > 0) {
      items.push_back({.lines = histogram.undated_lines, .undated = 1});
    }
    for (const auto& period : histogram.periods) {
      items.push_back({c::ToC(period.start), period.lines});
    }
    return c::NewBatch(items,
                       [](tally_period item, c::Arena&) { return item; });
  });
}
