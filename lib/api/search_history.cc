#include "lib/include/tally/search_history.h"

#include <functional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "lib/api/internals.h"
#include "lib/api/search.h"
#include "lib/search/history/history_printer.h"
#include "lib/search/history/history_results.h"
#include "lib/search/history/version_archive.h"
#include "lib/search/output/records.h"

namespace tally::api {
namespace {

struct HistoryConsumer {
  // Gets an archive's index and its results, and may add to the totals.
  std::function<absl::Status(size_t, std::span<const HistoryResult>,
                             SearchTotals&)>
      take;
  bool needs_offsets = true;
};

// What is asked of a VersionArchive, which has applied the filter itself.
SearchRequest RequestOfVersions(const SearchRequest& request, size_t index) {
  SearchRequest own = request;
  own.filter = {};
  own.sort_by_path = own.sort_by_version = own.times.sort = false;
  own.times.report |= request.times.sort;
  own.count_compressed = CountCompressed::kNever;
  if (request.explain) {
    own.explain = [&request, index](size_t, std::string_view line) {
      request.explain(index, line);
    };
  }
  return own;
}

absl::StatusOr<SearchTotals> SearchVersions(
    const VersionArchive& versions, size_t index, const SearchRequest& request,
    const Matcher& matcher, const HistoryConsumer& consumer, Job& job) {
  HistoryResults results(request, job.resources().memory);
  std::vector<FoundLine::Match> matches;
  SearchBatch one;
  RecordSink sink([&](std::string_view record) {
    ParseRecords(record, matches, one);
    const auto add = [&](const auto& found) {
      return results.Add(versions.VersionNamed(found.path), found);
    };
    return one.lines.empty() ? add(one.members[0]) : add(one.lines[0]);
  });
  SearchRequest own = RequestOfVersions(request, index);
  own.offsets = consumer.needs_offsets;
  ASSIGN_OR_RETURN(SearchTotals totals,
                   SearchArchives(Internals::ReaderOf(versions.archive()), own,
                                  matcher, nullptr, sink, job));
  ASSIGN_OR_RETURN(const std::vector<HistoryResult> joined,
                   std::move(results).Finish());
  RETURN_IF_ERROR(consumer.take(index, joined, totals));
  return totals;
}

absl::StatusOr<SearchTotals> SearchHistories(const ReaderSet& archives,
                                             const SearchRequest& request,
                                             const HistoryConsumer& consumer,
                                             Job& job) {
  if (request.part.index > 0 || request.part.count != 1) {
    return absl::InvalidArgumentError("a search of history has no parts");
  }
  if (request.times.sort && archives.size() > 1) {
    return absl::InvalidArgumentError(
        "only one archive's history can be sorted by time");
  }
  ASSIGN_OR_RETURN(const Matcher matcher, CompilePatterns(request));
  WarnOfPatterns(matcher, job);
  SearchTotals totals;
  for (size_t i = 0; i < archives.size(); ++i) {
    const absl::StatusOr<Reader> reader = archives.Get(i);
    const absl::StatusOr<VersionArchive> versions =
        reader.ok()
            ? VersionArchive::Make(*Internals::ArchiveOf(*reader), request,
                                   matcher, job.resources(), job.problems())
            : reader.status();
    if (!versions.ok()) job.problems()(versions.status());
    RETURN_IF_ERROR(job.Call(absl::OkStatus));
    if (!versions.ok()) continue;
    ASSIGN_OR_RETURN(
        const SearchTotals own,
        SearchVersions(*versions, i, request, matcher, consumer, job));
    totals += own;
    if (request.lines.report == Report::kNothing && totals.members_found > 0) {
      break;
    }
  }
  return EndSearch(archives, request, totals, job);
}

absl::Status VisitHistoryResult(const HistoryResult& result, size_t index,
                                const HistoryVisitor& visitor, Job& job) {
  if (result.lines.empty() && !visitor.member) {
    return NoticeBinaryMatch(*result.path, job);
  }
  return job.Call([&] {
    bool more = !result.lines.empty() ||
                visitor.member({index, *result.path, result.selected_lines},
                               result.commits);
    for (const HeldLine& line : result.lines) {
      more =
          more && visitor.line(line.View(*result.path, index), result.commits);
    }
    return more ? absl::OkStatus() : absl::CancelledError("cancelled");
  });
}

}  // namespace
}  // namespace tally::api

namespace tally {
inline namespace v1 {

absl::StatusOr<SearchTotals> SearchHistory(const ReaderSet& archives,
                                           const SearchRequest& request,
                                           const HistoryVisitor& visitor,
                                           const JobOptions& job) {
  return api::RunJob(
      job, [&](api::Job& running) -> absl::StatusOr<SearchTotals> {
        RETURN_IF_ERROR(api::CheckVisitor(visitor, request.lines.report));
        const auto visit = [&](size_t index,
                               std::span<const HistoryResult> results,
                               SearchTotals&) {
          for (const HistoryResult& result : results) {
            RETURN_IF_ERROR(
                api::VisitHistoryResult(result, index, visitor, running));
          }
          return absl::OkStatus();
        };
        return api::SearchHistories(archives, request, {visit}, running);
      });
}

absl::StatusOr<SearchTotals> PrintHistorySearch(const ReaderSet& archives,
                                                const SearchRequest& request,
                                                const PrintOptions& print,
                                                Sink& out,
                                                const JobOptions& job) {
  return api::RunJob(job, [&](api::Job& running) {
    const bool named = archives.size() > 1 || print.with_archive;
    return api::PrintWith(request, print, out, running, [&](ResultSink& sink) {
      const auto show = [&](size_t index,
                            std::span<const HistoryResult> results,
                            SearchTotals& totals) {
        return PrintHistoryResults(results, named ? archives.name(index) : "",
                                   request.lines, print, sink, totals);
      };
      return api::SearchHistories(
          archives, request, {show, print.json || print.byte_offsets}, running);
    });
  });
}

}  // namespace v1
}  // namespace tally
