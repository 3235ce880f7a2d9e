// Questions that an archive answers from its index, mostly without decoding any
// text. tally.h has the failures that any call may return.
//
// Answers are exact, and speak of the live members of all the archives: content
// counts once for each member that has it, and a hole as its zeros. No string
// runs from one member into the next. An archive that does not open, or damage
// that a call meets, fails the call, as a sum with a term missing is wrong.
//
// The segments of all the archives share the job's threads. All calls are
// thread-safe.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "job.h"
#include "query.h"
#include "reader.h"

namespace tally {
inline namespace v1 {

struct CountQuery {
  std::string bytes = {};
  // The places in `bytes` where any byte will do. It may be shorter than they
  // are, but no longer.
  std::vector<bool> wild = {};

  // These two read `bytes` as UTF-8, in which a stray byte is only itself. The
  // count is then of the places at which some spelling of the pattern ends.
  //
  // Each character may be in any case, as a search that ignores case has it.
  bool ignore_case = false;
  // Each may also be escaped in any way that a JSON string allows: `\"`, `\n`,
  // `\/`, `\u00e9` with digits in either case, or a surrogate pair. A backslash
  // at the pattern's end counts once, though its escapes go on past it.
  bool json_string = false;
};

// How often each pattern occurs, overlaps included. An empty one counts zero.
// One call is much quicker than many: patterns share the steps of their common
// prefixes, and text that must be scanned is scanned once for many of them.
absl::StatusOr<std::vector<uint64_t>> CountEach(
    const ReaderSet& archives, std::span<const CountQuery> patterns,
    const JobOptions& job = {});

// The same within one part. The counts of all the parts add up to CountEach's.
absl::StatusOr<std::vector<uint64_t>> CountEachInPart(
    const ReaderSet& archives, Part part, std::span<const CountQuery> patterns,
    const JobOptions& job = {});

struct MemberCount {
  size_t archive = 0;  // Its index in the set.
  std::string path = {};
  uint64_t count = 0;

  friend bool operator==(const MemberCount&, const MemberCount&) = default;
};

// The members in which `pattern`, which is not empty, occurs: by archive, and
// then in byte order of path.
absl::StatusOr<std::vector<MemberCount>> CountByMember(
    const ReaderSet& archives, const CountQuery& pattern,
    const JobOptions& job = {});

// The same, one member at a time, on the caller's thread. Before it fails on an
// archive, it visits the members of all the earlier ones. A failure of `visit`
// ends the call, and is returned.
absl::Status VisitCountsByMember(
    const ReaderSet& archives, const CountQuery& pattern,
    const std::function<absl::Status(const MemberCount&)>& visit,
    const JobOptions& job = {});

// CountByMember for each pattern, in one pass. An empty one has no members.
absl::StatusOr<std::vector<std::vector<MemberCount>>> CountEachByMember(
    const ReaderSet& archives, std::span<const CountQuery> patterns,
    const JobOptions& job = {});

// The index of a pattern that counts zero, but would not with `json_string`.
// It is for advice after a fruitless search, so it is cheap and may miss one.
// It looks only for the escapes that JSON's writers make, and only in indexes
// and small stored segments. Letters, digits, spaces and most punctuation are
// never escaped, and patterns of those alone cost no read.
absl::StatusOr<std::optional<size_t>> FindJsonEscaped(
    const ReaderSet& archives, std::span<const CountQuery> patterns,
    const JobOptions& job = {});

// The greatest NextQuery::length.
inline constexpr uint32_t kMaxNextBytes = 1 << 16;

// What follows a prefix: the commonest first, and equals in byte order. With no
// prefix, these are the commonest strings of a length, as in `tally top`.
//
// ResourceExhausted if the job's memory cannot hold the answer (kOptionPayload
// is "most"), or the occurrences in data that has no index ("prefix").
absl::StatusOr<std::vector<Continuation>> FindNext(const ReaderSet& archives,
                                                   const NextQuery& query,
                                                   const JobOptions& job = {});

// A record is a key mark, a key, a value mark, and a value that runs to the
// next key mark or the member's end. Neither mark may be empty. A key mark that
// is a newline also stands for a member's start.
struct KeyQuery {
  std::string key = {};
  std::string key_mark = "\n";
  std::string value_mark = "\t";
};

// The values of the records with that whole key, in byte order, each once with
// how many records have it. A value loses the LF or CR LF that closes it. A
// member in UTF-16 with a byte order mark is read as UTF-8. Fails as FindNext
// does, and with ResourceExhausted on a value of 256 MiB.
absl::StatusOr<std::vector<Continuation>> FindValues(
    const ReaderSet& archives, const KeyQuery& query,
    const JobOptions& job = {});

struct ClassifyOptions {
  static constexpr uint32_t kMaxOrder = 32;

  // The most bytes of context from which each byte is predicted.
  uint32_t order = 6;
  JobOptions job = {};
};

struct ClassScore {
  size_t archive = 0;  // Its index in the set.
  double bits_per_byte = 0;
};

// What `text`, which is not empty, costs to code under each archive's counts.
// The cheapest, which the text is most like, comes first.
absl::StatusOr<std::vector<ClassScore>> Classify(
    const ReaderSet& archives, std::string_view text,
    const ClassifyOptions& options = {});

}  // namespace v1
}  // namespace tally
