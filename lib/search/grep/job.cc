#include "lib/search/grep/job.h"

#include <utility>

namespace tally {
namespace {

Surroundings SurroundingsFor(const LineOptions& lines) {
  const bool printed = lines.report == Report::kLines;
  // No piece has more lines than this, and sums of it cannot overflow.
  constexpr uint64_t kEveryLine = uint64_t{1} << 60;
  return {.lines_before = printed ? std::min(lines.before, kEveryLine) : 0,
          .lines_after = printed ? std::min(lines.after, kEveryLine) : 0,
          .nul_ends_line = lines.binary_files != BinaryFiles::kText};
}

}  // namespace

SearchJob::SearchJob(const Archive& archive, size_t index,
                     const Matcher& matcher, const SearchOptions& options)
    : archive_(archive),
      index_(index),
      matcher_(matcher),
      options_(options),
      surroundings_(SurroundingsFor(options.lines)),
      crossings_(matcher.requirement(), surroundings_.nul_ends_line),
      members_(archive, ListIrregular()) {}

std::vector<Member> SearchJob::ListIrregular() {
  auto irregular = archive_.catalog().Irregular(complainer());
  if (irregular.ok()) return *std::move(irregular);
  Complain(irregular.status());
  return {};
}

bool SearchJob::narrows() const {
  return !options_.lines.invert && !matcher_.requirement().always();
}

bool SearchJob::stops_early() const {
  const LineOptions& lines = options_.lines;
  return lines.max_count != LineOptions::kUnlimited ||
         (lines.report != Report::kLines && lines.report != Report::kCount);
}

bool SearchJob::lists_all() const {
  return options_.lines.report == Report::kCount ||
         options_.lines.report == Report::kNameIfAbsent;
}

bool SearchJob::Reads(const Member& member) const {
  const LineOptions& lines = options_.lines;
  return lines.max_count > 0 &&
         !(member.binary && lines.binary_files == BinaryFiles::kWithoutMatch) &&
         options_.filter.Admits(member.path);
}

Subject SearchJob::SubjectOf(const Member& member) const {
  return {.name = member.path,
          .archive = options_.name_archive ? std::string_view(archive_.name())
                                           : std::string_view(),
          .binary = member.binary,
          .encoding = member.encoding,
          .archive_index = index_};
}

bool SearchJob::SettledBy(std::string_view lines) const {
  // Without a NUL, they are the same lines whether or not the member is binary.
  if (lines.find('\0') != std::string_view::npos) return false;
  RecordingSink unheard;
  LineSearcher searcher(matcher_, options_.lines, unheard);
  searcher.Begin({});
  return searcher.Feed(lines).ok() && searcher.satisfied();
}

void SearchJob::Add(const SearchTotals& totals) {
  if (totals.members_found > 0 && options_.lines.report == Report::kNothing) {
    answered_ = true;
  }
  const std::lock_guard lock(mutex_);
  totals_ += totals;
}

SearchTotals SearchJob::totals() const {
  const std::lock_guard lock(mutex_);
  return totals_;
}

void SearchJob::Complain(const absl::Status& problem) {
  const std::lock_guard lock(mutex_);
  if (!options_.problem) {
    untold_.Update(problem);
  } else if (told_.emplace(MessageOf(problem)).second) {
    options_.problem(problem);
  }
}

void SearchJob::Lose(const Member& member, const absl::Status& cause) {
  absl::Status reason = cause;
  if (!absl::IsResourceExhausted(cause)) {
    Complain(cause);  // It names the archive, and many members may share it.
    reason = absl::Status(cause.code(), absl::IsDataLoss(cause)
                                            ? "lost to damage, and not searched"
                                            : "not searched");
  }
  Complain(About(archive_.name(), About(member.path, reason)));
}

absl::Status SearchJob::untold() const {
  const std::lock_guard lock(mutex_);
  return untold_;
}

}  // namespace tally
