#include "lib/api/search.h"

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "lib/api/internals.h"
#include "lib/api/values.h"
#include "lib/include/tally/text.h"
#include "lib/search/grep/compressed.h"
#include "lib/search/grep/timed_search.h"
#include "lib/search/output/line_clock.h"
#include "lib/search/output/records.h"
#include "lib/search/output/totals.h"
#include "lib/support/base/listener.h"
#include "lib/support/base/task_window.h"

namespace tally::api {
namespace {

SearchOptions SearchOptionsOf(const SearchRequest& request,
                              const PrintOptions* print, Job& job) {
  SearchOptions options;
  options.lines = request.lines;
  options.print = print != nullptr ? std::optional(*print) : std::nullopt;
  options.filter = request.filter;
  options.sort_by_path = request.sort_by_path;
  options.sort_by_version = request.sort_by_version;
  options.times = request.times;
  options.method = request.method;
  options.part = request.part;
  options.record_offsets = request.offsets;
  options.resources = job.resources();
  options.problem = job.problems();
  if (request.explain) {
    options.explain = [&request, &job](size_t archive, std::string_view line) {
      job.Call([&] {
           request.explain(archive, line);
           return absl::OkStatus();
         })
          .IgnoreError();
    };
  }
  if (print != nullptr && print->pause) {
    options.pause = [print, &job] { return job.Call(print->pause); };
  }
  return options;
}

absl::Status CompressedNotice(const CompressedMembers& members) {
  const std::string path = EscapeForTerminal(members.first_path);
  const std::string subject =
      members.count == 1
          ? absl::StrCat("1 compressed member, ", path)
          : absl::StrCat(members.count, " compressed members, such as ", path);
  return WithOption(
      "decompress",
      absl::UnimplementedError(subject + ", could not be searched as text"));
}

absl::Status UndatedNotice(std::string_view name, const TimeOptions& times) {
  return absl::NotFoundError(absl::StrCat(
      EscapeForTerminal(name), HasTimeRange(times)
                                   ? ": no timestamps, so not searched"
                                   : ": selected lines have no timestamp"));
}

bool CountsCompressed(const SearchRequest& request,
                      const SearchTotals& totals) {
  if (request.part.index != 0) return false;
  // A compressed member has no timestamps.
  if (HasTimeRange(request.times) && request.part.count == 1 &&
      totals.undated_members == 0) {
    return false;
  }
  return request.count_compressed == CountCompressed::kAlways ||
         (request.count_compressed == CountCompressed::kIfNothingFound &&
          totals.members_found == 0);
}

// Counts the compressed members, and gives notice of any.
absl::StatusOr<uint64_t> ReportCompressed(const ReaderSet& archives,
                                          const MemberFilter& filter,
                                          Job& job) {
  const int threads = job.resources().threads;
  CompressedMembers all;
  const auto count = [&](size_t i) -> absl::Status {
    RETURN_IF_ERROR(job.resources().progress.Advance(0));
    const absl::StatusOr<Reader> reader = archives.Get(i);
    if (!reader.ok()) return absl::OkStatus();  // The search has reported it.
    std::shared_ptr<const Archive> archive = Internals::ArchiveOf(*reader);
    // A subset within a small part of the catalog needs only its own segments.
    if (archive->catalog().ListedShare() < 1.0 / 8) {
      archive = Archive::Weighed(archive).value_or(archive);
    }
    const absl::StatusOr<CompressedMembers> own =
        FindCompressedMembers(*archive, filter, threads);
    RETURN_IF_ERROR(AwaitWorker());  // The rest runs in order.
    if (!own.ok()) {
      job.problems()(own.status());
      return absl::OkStatus();
    }
    if (all.count == 0) {
      all.first_path =
          (archives.size() > 1 ? archives.name(i) + ":" : "") + own->first_path;
    }
    all.count += own->count;
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(
      ParallelForReading(archives.size(), 1, job.resources().memory, count));
  if (all.count > 0) job.notices()(CompressedNotice(all));
  return all.count;
}

absl::StatusOr<SearchTotals> VisitResults(const ReaderSet& archives,
                                          const SearchRequest& request,
                                          const SearchVisitor& visitor,
                                          Job& job) {
  RETURN_IF_ERROR(CheckVisitor(visitor, request.lines.report));
  ASSIGN_OR_RETURN(const Matcher matcher, CompilePatterns(request));
  std::vector<FoundLine::Match> matches;
  SearchBatch one;
  RecordSink sink([&](std::string_view record) {
    ParseRecords(record, matches, one);
    DropUnaskedOffsets(request, one);
    if (one.lines.empty() && !visitor.member) {
      return NoticeBinaryMatch(one.members[0].path, job);
    }
    return job.Call([&] {
      const bool more = one.lines.empty() ? visitor.member(one.members[0])
                                          : visitor.line(one.lines[0]);
      return more ? absl::OkStatus() : absl::CancelledError("cancelled");
    });
  });
  return RunSearch(archives, request, matcher, nullptr, sink, job);
}

absl::StatusOr<SearchTotals> PrintResults(const ReaderSet& archives,
                                          const SearchRequest& request,
                                          const PrintOptions& print, Sink& out,
                                          Job& job) {
  return PrintWith(
      request, print, out, job,
      [&](ResultSink& sink) -> absl::StatusOr<SearchTotals> {
        ASSIGN_OR_RETURN(const Matcher matcher, CompilePatterns(request));
        return RunSearch(archives, request, matcher, &print, sink, job);
      });
}

// Gives notice of each glob that cannot match.
SearchRequest RequestOf(const SearchQuery& query, Job& job) {
  SearchRequest request = {
      .patterns = {query.pattern},
      .pattern_options = {.syntax = query.syntax,
                          .ignore_case = query.ignore_case,
                          .whole_words = query.whole_words,
                          .whole_lines = query.whole_lines},
      .lines = {.binary_files = query.skip_binary ? BinaryFiles::kWithoutMatch
                                                  : BinaryFiles::kText,
                .invert = query.invert,
                .max_count = query.most_per_member},
      .sort_by_path = query.sort_by_path,
      .count_compressed = CountCompressed::kNever};
  const auto warn = [&](const std::string& glob) {
    job.notices()(absl::InvalidArgumentError(absl::StrCat(
        "'", glob, "' matches nothing, as a file's name has no slash")));
  };
  for (const std::string& glob : query.include) {
    if (!request.filter.Include(glob)) warn(glob);
  }
  for (const std::string& glob : query.exclude) {
    if (!request.filter.Exclude(glob)) warn(glob);
  }
  return request;
}

}  // namespace

absl::StatusOr<Matcher> CompilePatterns(const SearchRequest& request) {
  return Matcher::Compile(request.patterns, request.pattern_options,
                          request.required, request.forbidden);
}

absl::Status NoticeBinaryMatch(std::string_view name, Job& job) {
  job.notices()(absl::FailedPreconditionError(
      absl::StrCat(ToAbsl(name), ": binary file matches")));
  return job.Call(absl::OkStatus);
}

absl::StatusOr<SearchTotals> PrintWith(
    const SearchRequest& request, const PrintOptions& print, Sink& out,
    Job& job,
    const std::function<absl::StatusOr<SearchTotals>(ResultSink&)>& search) {
  const auto start = std::chrono::steady_clock::now();
  const Report report = request.lines.report;
  if (print.json && report != Report::kLines && report != Report::kNothing) {
    return absl::InvalidArgumentError("JSON can report only lines");
  }
  OutputSink sink(
      [&](std::string_view bytes) {
        return job.Call([&] { return NotCancelled(out.Append(bytes)); });
      },
      [&](std::string_view name) { return NoticeBinaryMatch(name, job); });
  ASSIGN_OR_RETURN(const SearchTotals totals, search(sink));
  if (print.json && report == Report::kLines) {
    RETURN_IF_ERROR(sink.Write(
        JsonSummary(totals, std::chrono::steady_clock::now() - start)));
  }
  RETURN_IF_ERROR(job.Call([&] { return NotCancelled(out.Finish()); }));
  return totals;
}

absl::StatusOr<SearchTotals> RunSearch(const ReaderSet& archives,
                                       const SearchRequest& request,
                                       const Matcher& matcher,
                                       const PrintOptions* print,
                                       ResultSink& sink, Job& job,
                                       PeriodCounts* periods) {
  RETURN_IF_ERROR(CheckPart(request.part));
  WarnOfPatterns(matcher, job);
  ASSIGN_OR_RETURN(
      const SearchTotals totals,
      SearchArchives(archives, request, matcher, print, sink, job, periods));
  return EndSearch(archives, request, totals, job);
}

void WarnOfPatterns(const Matcher& matcher, Job& job) {
  for (const std::string& warning : matcher.warnings()) {
    job.notices()(absl::InvalidArgumentError(warning));
  }
}

absl::StatusOr<SearchTotals> SearchArchives(const ReaderSet& archives,
                                            const SearchRequest& request,
                                            const Matcher& matcher,
                                            const PrintOptions* print,
                                            ResultSink& sink, Job& job,
                                            PeriodCounts* periods) {
  SearchOptions options = SearchOptionsOf(request, print, job);
  options.name_archive =
      archives.size() > 1 || (print != nullptr && print->with_archive);
  options.periods = periods;
  options.undated = [&, named = options.name_archive](size_t archive,
                                                      const std::string& path) {
    job.notices()(UndatedNotice(
        named ? archives.name(archive) + ":" + path : path, request.times));
  };
  return TimedSearch(Internals::ListOf(archives).Unweighed(), matcher, options,
                     sink);
}

absl::StatusOr<SearchTotals> EndSearch(const ReaderSet& archives,
                                       const SearchRequest& request,
                                       SearchTotals totals, Job& job) {
  if (CountsCompressed(request, totals)) {
    ASSIGN_OR_RETURN(totals.compressed_members,
                     ReportCompressed(archives, request.filter, job));
  }
  // A search that is stopped between two of its steps may end with success.
  RETURN_IF_ERROR(job.Call(absl::OkStatus));
  return totals;
}

}  // namespace tally::api

namespace tally {
inline namespace v1 {

absl::StatusOr<SearchTotals> Search(const ReaderSet& archives,
                                    const SearchRequest& request,
                                    const SearchVisitor& visitor,
                                    const JobOptions& job) {
  return api::RunJob(job, [&](api::Job& running) {
    return api::VisitResults(archives, request, visitor, running);
  });
}

absl::StatusOr<SearchTotals> PrintSearch(const ReaderSet& archives,
                                         const SearchRequest& request,
                                         const PrintOptions& print, Sink& out,
                                         const JobOptions& job) {
  return api::RunJob(job, [&](api::Job& running) {
    return api::PrintResults(archives, request, print, out, running);
  });
}

absl::Status Reader::Search(const SearchQuery& query,
                            const std::function<bool(const FoundLine&)>& found,
                            const JobOptions& job) const {
  return api::RunJob(job, [&](api::Job& running) {
    bool enough = false;
    SearchVisitor visitor;
    if (found) {
      visitor.line = [&](const FoundLine& line) {
        enough = !found(line);
        return !enough;
      };
    }
    const absl::Status status =
        api::VisitResults(*this, api::RequestOf(query, running), visitor,
                          running)
            .status();
    return enough ? absl::OkStatus() : status;
  });
}

}  // namespace v1
}  // namespace tally
