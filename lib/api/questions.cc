#include "lib/include/tally/questions.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/api/internals.h"
#include "lib/api/job.h"
#include "lib/api/values.h"
#include "lib/search/questions/classify.h"
#include "lib/search/questions/continuations.h"
#include "lib/search/questions/count.h"
#include "lib/search/questions/json_hint.h"
#include "lib/search/questions/lookup.h"
#include "lib/search/questions/subset_probe.h"

namespace tally {
namespace {

// Runs `answer(archives, resources)` as the body of a public call.
template <typename Answer>
auto AskSet(const ReaderSet& archives, const JobOptions& options,
            const Answer& answer) {
  return api::RunJob(options, [&](api::Job& job) {
    return answer(Internals::ListOf(archives), job.resources());
  });
}

absl::Status CheckWildcards(const CountQuery& pattern) {
  if (pattern.wild.size() <= pattern.bytes.size()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "a pattern has more wildcard flags than bytes");
}

// The same for `answer(archives, patterns, resources)`.
template <typename Answer>
auto AskOfPatterns(const ReaderSet& archives,
                   std::span<const CountQuery> patterns, const JobOptions& job,
                   const Answer& answer) {
  return AskSet(archives, job,
                [&](const ArchiveList& list, const Resources& resources)
                    -> decltype(answer(list, patterns, resources)) {
                  for (const CountQuery& pattern : patterns) {
                    RETURN_IF_ERROR(CheckWildcards(pattern));
                  }
                  return answer(list, patterns, resources);
                });
}

absl::Status NothingToCount() {
  return absl::InvalidArgumentError("nothing to count");
}

}  // namespace

absl::StatusOr<std::vector<uint64_t>> v1::CountEach(
    const ReaderSet& archives, std::span<const CountQuery> patterns,
    const JobOptions& job) {
  return CountEachInPart(archives, Part(), patterns, job);
}

absl::StatusOr<std::vector<uint64_t>> v1::CountEachInPart(
    const ReaderSet& archives, Part part, std::span<const CountQuery> patterns,
    const JobOptions& job) {
  return AskOfPatterns(
      archives, patterns, job,
      [&](ArchiveList list, std::span<const CountQuery> queries,
          const Resources& resources) -> absl::StatusOr<std::vector<uint64_t>> {
        RETURN_IF_ERROR(api::CheckPart(part));
        list.part = part;
        return CountQueries(NarrowedTo(queries, list, resources), queries,
                            resources);
      });
}

absl::StatusOr<std::vector<MemberCount>> v1::CountByMember(
    const ReaderSet& archives, const CountQuery& pattern,
    const JobOptions& job) {
  return AskSet(archives, job,
                [&](const ArchiveList& list, const Resources& resources)
                    -> absl::StatusOr<std::vector<MemberCount>> {
                  RETURN_IF_ERROR(CheckWildcards(pattern));
                  if (pattern.bytes.empty()) return NothingToCount();
                  const std::span one(&pattern, 1);
                  ASSIGN_OR_RETURN(
                      auto lists,
                      CountEachInMembers(NarrowedTo(one, list, resources), one,
                                         resources));
                  return std::move(lists[0]);
                });
}

absl::StatusOr<std::vector<std::vector<MemberCount>>> v1::CountEachByMember(
    const ReaderSet& archives, std::span<const CountQuery> patterns,
    const JobOptions& job) {
  return AskOfPatterns(
      archives, patterns, job,
      [](const ArchiveList& list, std::span<const CountQuery> queries,
         const Resources& resources) {
        return CountEachInMembers(NarrowedTo(queries, list, resources), queries,
                                  resources);
      });
}

absl::StatusOr<std::optional<size_t>> v1::FindJsonEscaped(
    const ReaderSet& archives, std::span<const CountQuery> patterns,
    const JobOptions& job) {
  return AskOfPatterns(archives, patterns, job, FindEscapedOnly);
}

absl::Status v1::VisitCountsByMember(
    const ReaderSet& archives, const CountQuery& pattern,
    const std::function<absl::Status(const MemberCount&)>& visit,
    const JobOptions& job) {
  return api::RunJob(job, [&](api::Job& running) -> absl::Status {
    if (!visit) return absl::InvalidArgumentError("the callback is empty");
    RETURN_IF_ERROR(CheckWildcards(pattern));
    if (pattern.bytes.empty()) return NothingToCount();
    return VisitMemberCounts(
        NarrowedTo({&pattern, 1}, Internals::ListOf(archives),
                   running.resources()),
        pattern, running.resources(), [&](const MemberCount& member) {
          return running.Call([&] { return visit(member); });
        });
  });
}

absl::StatusOr<std::vector<Continuation>> v1::FindNext(
    const ReaderSet& archives, const NextQuery& query, const JobOptions& job) {
  return AskSet(
      archives, job,
      [&](const ArchiveList& list, const Resources& resources)
          -> absl::StatusOr<std::vector<Continuation>> {
        if (query.length > kMaxNextBytes) {
          return absl::InvalidArgumentError(
              absl::StrCat("the length must be at most ", kMaxNextBytes));
        }
        const CountQuery prefix = {query.prefix};
        return FindContinuations(NarrowedTo({&prefix, 1}, list, resources),
                                 ContinuationOptions::For(query), resources);
      });
}

absl::StatusOr<std::vector<Continuation>> v1::FindValues(
    const ReaderSet& archives, const KeyQuery& query, const JobOptions& job) {
  return AskSet(archives, job,
                [&](const ArchiveList& list, const Resources& resources)
                    -> absl::StatusOr<std::vector<Continuation>> {
                  if (query.key_mark.empty() || query.value_mark.empty()) {
                    return absl::InvalidArgumentError("a mark is empty");
                  }
                  const CountQuery key = {query.key};
                  return LookUpKey(NarrowedTo({&key, 1}, list, resources),
                                   query, resources);
                });
}

absl::StatusOr<std::vector<ClassScore>> v1::Classify(
    const ReaderSet& archives, std::string_view text,
    const ClassifyOptions& options) {
  return AskSet(
      archives, options.job,
      [&](const ArchiveList& list, const Resources& resources)
          -> absl::StatusOr<std::vector<ClassScore>> {
        if (text.empty())
          return absl::InvalidArgumentError("nothing to classify");
        if (options.order > ClassifyOptions::kMaxOrder) {
          return absl::InvalidArgumentError(absl::StrCat(
              "the order must be at most ", ClassifyOptions::kMaxOrder));
        }
        return ScoreClasses(list, text, options.order, resources);
      });
}

absl::StatusOr<uint64_t> Reader::Count(std::string_view bytes,
                                       const JobOptions& job) const {
  return api::Guarded([&]() -> absl::StatusOr<uint64_t> {
    if (bytes.empty()) return NothingToCount();
    const CountQuery pattern{std::string(bytes)};
    ASSIGN_OR_RETURN(const auto counts, CountEach(*this, {&pattern, 1}, job));
    return counts[0];
  });
}

absl::StatusOr<std::vector<Continuation>> Reader::Next(
    const NextQuery& query, const JobOptions& job) const {
  return api::Guarded([&] { return FindNext(*this, query, job); });
}

}  // namespace tally
