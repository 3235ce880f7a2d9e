#include "lib/include/tally/c/questions.h"

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "lib/c/archive.h"
#include "lib/c/batch.h"
#include "lib/c/call.h"
#include "lib/include/tally/overlap.h"
#include "lib/include/tally/questions.h"

namespace tally::c {
namespace {

// Runs `ask(set, options, job)` as the body of a call that gives a batch.
template <typename Options, typename Ask>
tally_error* Answer(const tally_archive* archive, const Options* options,
                    tally_batch** out, const Ask& ask) {
  return Give(out, [&]() -> absl::StatusOr<tally_batch*> {
    RETURN_IF_ERROR(Need(archive));
    ASSIGN_OR_RETURN(const Options given, Load(options));
    ASSIGN_OR_RETURN(const JobOptions job, JobOf(given.job));
    return ask(archive->set, given, job);
  });
}

absl::StatusOr<std::vector<CountQuery>> CountQueriesOf(
    const tally_bytes* patterns, size_t count,
    const tally_count_options& given) {
  RETURN_IF_ERROR(CheckFlags(given.flags, TALLY_COUNT_JSON_STRING));
  if (count > 0) RETURN_IF_ERROR(Need(patterns));
  std::vector<CountQuery> queries(count);
  for (size_t i = 0; i < count; ++i) {
    CountQuery& query = queries[i];
    ASSIGN_OR_RETURN(query.bytes, ViewOf(patterns[i]));
    query.ignore_case = given.flags & TALLY_COUNT_IGNORE_CASE;
    query.json_string = given.flags & TALLY_COUNT_JSON_STRING;
    if (given.wildcard &&
        query.bytes.find(*given.wildcard) != query.bytes.npos) {
      for (const char byte : query.bytes) {
        query.wild.push_back(byte == *given.wildcard);
      }
    }
  }
  return queries;
}

tally_counted CountedItem(const Continuation& next, Arena& arena) {
  return {arena.Copy(next.text), next.count};
}

tally_stretch StretchItem(const OverlapSpan& span, Arena& arena) {
  return {span.begin, span.end, span.archive, arena.CopyName(span.path)};
}

tally_overlap OverlapItem(const Overlap& overlap, Arena& arena) {
  return {StretchItem(overlap.longest, arena),
          arena.CopyEach(overlap.spans, StretchItem), overlap.spans.size(),
          overlap.covered()};
}

using Batched = absl::StatusOr<tally_batch*>;

}  // namespace
}  // namespace tally::c

namespace c = tally::c;

tally_error* tally_count(const tally_archive* archive,
                         const tally_bytes* patterns, size_t count,
                         const tally_count_options* options, uint64_t* counts) {
  return c::Run([&]() -> absl::Status {
    RETURN_IF_ERROR(count > 0 ? c::Need(archive, counts) : c::Need(archive));
    ASSIGN_OR_RETURN(const tally_count_options given, c::Load(options));
    ASSIGN_OR_RETURN(const auto queries,
                     c::CountQueriesOf(patterns, count, given));
    ASSIGN_OR_RETURN(const tally::JobOptions job, c::JobOf(given.job));
    const tally::Part part = {given.part, std::max(given.parts, 1U)};
    ASSIGN_OR_RETURN(const std::vector<uint64_t> found,
                     tally::CountEachInPart(archive->set, part, queries, job));
    std::ranges::copy(found, counts);
    return absl::OkStatus();
  });
}

tally_error* tally_count_by_member(const tally_archive* archive,
                                   const tally_bytes* patterns, size_t count,
                                   const tally_count_options* options,
                                   tally_batch** counts) {
  const auto ask = [&](const auto& set, const tally_count_options& given,
                       const auto& job) -> c::Batched {
    if (given.part > 0 || given.parts > 1) {
      return absl::InvalidArgumentError("a count by member has no parts");
    }
    ASSIGN_OR_RETURN(const auto queries,
                     c::CountQueriesOf(patterns, count, given));
    ASSIGN_OR_RETURN(const auto found,
                     tally::CountEachByMember(set, queries, job));
    std::vector<std::pair<size_t, const tally::MemberCount*>> rows;
    for (size_t i = 0; i < found.size(); ++i) {
      for (const auto& member : found[i]) rows.emplace_back(i, &member);
    }
    return c::NewBatch(rows, [](const auto& row, c::Arena& arena) {
      const tally::MemberCount& member = *row.second;
      return tally_member_count{member.archive, arena.CopyName(member.path),
                                member.count, row.first};
    });
  };
  return c::Answer(archive, options, counts, ask);
}

tally_error* tally_next(const tally_archive* archive, tally_bytes prefix,
                        const tally_next_options* options,
                        tally_batch** continuations) {
  const auto ask = [&](const auto& set, const tally_next_options& given,
                       const auto& job) -> c::Batched {
    tally::NextQuery query;
    ASSIGN_OR_RETURN(query.prefix, c::ViewOf(prefix));
    ASSIGN_OR_RETURN(query.until, c::ViewOf(given.until));
    query.length = std::min<uint64_t>(given.length, tally::kMaxNextBytes + 1);
    c::SetIfGiven(query.most, given.most);
    return c::BatchOf(tally::FindNext(set, query, job), c::CountedItem);
  };
  return c::Answer(archive, options, continuations, ask);
}

tally_error* tally_get(const tally_archive* archive, tally_bytes key,
                       const tally_get_options* options, tally_batch** values) {
  const auto ask = [&](const auto& set, const tally_get_options& given,
                       const auto& job) -> c::Batched {
    tally::KeyQuery query;
    ASSIGN_OR_RETURN(query.key, c::ViewOf(key));
    if (given.key_mark.data != nullptr) {
      query.key_mark.assign(given.key_mark.data, given.key_mark.size);
    }
    if (given.value_mark.data != nullptr) {
      query.value_mark.assign(given.value_mark.data, given.value_mark.size);
    }
    return c::BatchOf(tally::FindValues(set, query, job), c::CountedItem);
  };
  return c::Answer(archive, options, values, ask);
}

tally_error* tally_classify(const tally_archive* archive, tally_bytes text,
                            const tally_classify_options* options,
                            tally_batch** scores) {
  const auto ask = [&](const auto& set, const tally_classify_options& given,
                       const auto& job) -> c::Batched {
    tally::ClassifyOptions own = {.job = job};
    c::SetIfPointed(own.order, given.order);
    ASSIGN_OR_RETURN(const std::string_view bytes, c::ViewOf(text));
    return c::BatchOf(tally::Classify(set, bytes, own),
                      [](const tally::ClassScore& score, c::Arena&) {
                        return tally_score{score.archive, score.bits_per_byte};
                      });
  };
  return c::Answer(archive, options, scores, ask);
}

tally_error* tally_find_overlaps(const tally_archive* archive,
                                 const tally_bytes* texts, size_t count,
                                 const tally_overlap_options* options,
                                 tally_batch** overlaps) {
  const auto ask = [&](const auto& set, const tally_overlap_options& given,
                       const auto& job) -> c::Batched {
    RETURN_IF_ERROR(c::CheckFlags(given.flags, TALLY_OVERLAP_NAME_MEMBERS));
    tally::OverlapOptions own = {.job = job};
    c::SetIfGiven(own.min_length, given.min_length);
    own.json_string = given.flags & TALLY_OVERLAP_JSON_STRING;
    own.name_members = given.flags & TALLY_OVERLAP_NAME_MEMBERS;
    ASSIGN_OR_RETURN(const auto strings, c::StringsOf(texts, count));
    return c::BatchOf(tally::FindOverlaps(set, strings, own), c::OverlapItem);
  };
  return c::Answer(archive, options, overlaps, ask);
}
