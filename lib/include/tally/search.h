// Searching a set of archives as grep does. Results are pushed to callbacks,
// pulled from a cursor, or printed (print.h). A flag beside a field is the same
// option of `tally grep`.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "job.h"
#include "query.h"
#include "reader.h"

namespace tally {
inline namespace v1 {

// The limit for SearchRequest::patterns together, and for each of `required`
// and `forbidden`.
inline constexpr size_t kMaxPatternBytes = 16 << 20;

// How patterns are read.
struct PatternOptions {
  Syntax syntax = Syntax::kBasic;
  bool ignore_case = false;  // -i
  bool whole_words = false;  // -w
  bool whole_lines = false;  // -x, which overrides -w.
  bool crlf = true;          // Unless -U: `$` and -x also match before CR LF.
  // --json-string, as in CountQuery. Needs Syntax::kFixed.
  bool json_string = false;
};

// What is reported of each member.
enum class Report {
  kLines,
  kCount,         // -c
  kNameIfFound,   // -l
  kNameIfAbsent,  // -L
  kNothing,       // -q. The search ends at the first selected line.
};

// How a member that holds a NUL is searched.
enum class BinaryFiles {
  kBinary,  // A NUL ends a line. Reports the member in place of its lines.
  kText,    // -a
  kWithoutMatch,  // -I
};

// Which lines are selected and reported.
struct LineOptions {
  static constexpr uint64_t kUnlimited = std::numeric_limits<uint64_t>::max();

  Report report = Report::kLines;
  BinaryFiles binary_files = BinaryFiles::kBinary;
  bool invert = false;              // -v
  uint64_t max_count = kUnlimited;  // -m
  uint64_t before = 0;              // -B
  uint64_t after = 0;               // -A
  bool raw = false;  // -U: byte order marks and UTF-16 are ordinary bytes.
};

// Which members are searched. As in a recursive grep, a glob is matched against
// one part of a path. So one that needs a slash matches nothing: it is kept,
// and the call that adds it returns false. The const calls are thread-safe.
class MemberFilter {
 public:
  // For the last part. Of the globs that match it, the last decides. If none
  // does, the member is searched unless the first was included.
  bool Include(std::string glob);
  bool Exclude(std::string glob);
  // For every other part. Slashes at the glob's end are dropped.
  bool ExcludeDirectory(std::string glob);

  bool admits_all() const { return rules_.empty() && directories_.empty(); }
  bool Admits(std::string_view path) const;

 private:
  struct Rule {
    std::string glob;
    bool include = false;
  };

  std::vector<Rule> rules_;
  std::vector<std::string> directories_;
};

// How a segment's lines are reached: by walking its index from each candidate,
// with more of it decoded first, or by reading all its text.
enum class SearchMethod { kCoded, kExpanded, kDecoded, kScan };

// When to count the members that are themselves compressed, as by gzip.
enum class CountCompressed { kNever, kIfNothingFound, kAlways };

// A line's time is its own timestamp: ISO 8601, syslog's, or that of the common
// log format. One that has none has the time of the line before, and a member's
// lines before its first timestamp have no time.
//
// With a range, only lines with a time in it are selected, after -v and
// before -m, and JobOptions::notice hears of each member that has
// bytes and no timestamp (NotFound). Without one, it hears of each in which a
// line with no time is selected, if `sort` or `report` is set. A search fails
// with InvalidArgument if the range is empty.
struct TimeOptions {
  std::optional<absl::Time> since = std::nullopt;  // --since: this or later.
  std::optional<absl::Time> until = std::nullopt;  // --until: before this.

  // --timezone: of timestamps that state none. If unset, the local zone.
  std::optional<absl::TimeZone> zone = std::nullopt;
  // --year, 0 to 9999: of syslog's timestamps. If unset, each is the latest
  // such date up to the day after its member's mtime.
  std::optional<int> year = std::nullopt;

  // --sort time, for Report::kLines. The lines of all the archives come at the
  // end: first those with no time, then by time, archive, path and number.
  // Context stays beside its selected line.
  bool sort = false;
  // Sets FoundLine::time, as a range and `sort` also do.
  bool report = false;
};

struct SearchRequest {
  // A line matches if any of them does. A newline in one separates two.
  std::vector<std::string> patterns = {};
  PatternOptions pattern_options = {};
  LineOptions lines = {};
  MemberFilter filter = {};

  // --sort path, within each archive, as kCount and kNameIfAbsent always do.
  // An archive's results then come only when it has all been searched.
  bool sort_by_path = false;

  // The text inside such a member is not searched. If the filter admits any,
  // JobOptions::notice hears how many (Unimplemented). Of a search in parts,
  // only part 0 counts them, and kIfNothingFound goes by its own results.
  CountCompressed count_compressed = CountCompressed::kIfNothingFound;

  // --way. Overrides the planner, and changes only the time.
  std::optional<SearchMethod> method = std::nullopt;

  // --explain. Hears each archive's plan, a line at a time, after its results.
  std::function<void(size_t archive, std::string_view line)> explain = nullptr;

  // --and and --not. A line matches only if it also matches each of `required`
  // and none of `forbidden`; LineOptions::invert then selects the other lines.
  // Each is read with `pattern_options`, and a newline in one separates
  // alternatives. A line's matches are still those of `patterns`.
  std::vector<std::string> required = {};
  std::vector<std::string> forbidden = {};

  // --sort version: as sort_by_path, but in the order of VersionLess (text.h).
  bool sort_by_version = false;

  // Gives only this part's results. The lines of a member that lies in several
  // segments are divided too, unless it is binary or UTF-16 or the search needs
  // it whole, as for context, times, max_count or a report other than kLines.
  // Not for a search of history.
  Part part = {};

  TimeOptions times = {};

  // If false, FoundLine::offset is 0, and a search with many hits may take half
  // the time. PrintSearch and a search of history ignore this.
  bool offsets = true;
};

// The result of kCount, kNameIfFound and kNameIfAbsent, and for kLines a binary
// member that matches.
struct FoundMember {
  size_t archive = 0;  // Its index in the set.
  std::string_view path = {};
  uint64_t selected_lines = 0;  // At most 1, except for kCount.
};

struct SearchTotals {
  uint64_t members = 0;         // Not those that the index ruled out.
  uint64_t members_found = 0;   // With a selected line: grep exits 0 if any.
  uint64_t selected_lines = 0;  // Up to where each member's search could stop.
  uint64_t compressed_members = 0;  // If they were counted.

  // Only for JSON, whose summary gives them.
  uint64_t matches = 0;
  uint64_t bytes_searched = 0;
  uint64_t bytes_printed = 0;
  std::chrono::nanoseconds elapsed = {};

  uint64_t undated_members = 0;  // Those that TimeOptions gave notice of.

  SearchTotals& operator+=(const SearchTotals& other);
};

// Each is one of the job's callbacks. If it returns false, the search fails
// with Cancelled.
struct SearchVisitor {
  // Needed for kLines.
  std::function<bool(const FoundLine&)> line = nullptr;
  // Needed for kCount, kNameIfFound and kNameIfAbsent. Without it, binary
  // members that match go to JobOptions::notice (FailedPrecondition).
  std::function<bool(const FoundMember&)> member = nullptr;
};

// Searches the regular files. Archives come in the set's order, and members in
// one that depends on the archive alone; a member's lines come together and in
// order. Results that came before a failure are right, but may not be all.
//
// InvalidArgument if a pattern is malformed; JobOptions::notice hears of one
// that is only doubtful, with the same code. An archive that does not open and
// a member that cannot be searched go to JobOptions::problem.
absl::StatusOr<SearchTotals> Search(const ReaderSet& archives,
                                    const SearchRequest& request,
                                    const SearchVisitor& visitor,
                                    const JobOptions& job = {});

// Some results, each list in order. Their views point into `storage`, so they
// last as long as any copy of the batch, even after the cursor has gone.
struct SearchBatch {
  std::vector<FoundLine> lines = {};
  std::vector<FoundMember> members = {};
  std::shared_ptr<const void> storage = nullptr;

  bool empty() const { return lines.empty() && members.empty(); }
};

// The same search, running on its own threads while the caller pulls results.
// It waits when the caller falls behind, so memory does not grow with the
// results. For use from one thread at a time, except for Cancel. One that has
// been moved from may only be assigned to or destroyed.
class SearchCursor {
 public:
  // Keeps copies of its arguments, and calls their callbacks from its threads
  // until it ends or is destroyed. A malformed pattern fails this call.
  static absl::StatusOr<SearchCursor> Start(const ReaderSet& archives,
                                            const SearchRequest& request,
                                            const JobOptions& job = {});

  SearchCursor(SearchCursor&&) noexcept;
  SearchCursor& operator=(SearchCursor&&) noexcept;
  // Cancels, and waits for the steps under way.
  ~SearchCursor();

  // Waits until there are results, and takes them: about 256 KiB at most, or
  // one longer line. After the last, every call gives an empty batch, or the
  // failure that ended the search.
  absl::StatusOr<SearchBatch> Next();

  // Makes Next fail with Cancelled from now on, even one that is waiting.
  void Cancel();

  // All zero until Next has given an empty batch.
  SearchTotals totals() const;

 private:
  class State;

  explicit SearchCursor(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace v1
}  // namespace tally
