#include "lib/search/grep/job.h"

#include <algorithm>
#include <utility>

#include "lib/search/grep/rarest_term.h"
#include "lib/store/read/part.h"
#include "lib/store/read/segment_tasks.h"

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

TaskBudget BudgetFor(const Archive& archive, const Resources& resources) {
  constexpr uint64_t kLeastText = 16;
  const uint64_t task = resources.memory / SegmentWorkers(archive, resources);
  TaskBudget budget = {.tight = task < DecodingMemory(archive),
                       .read = task,
                       .text = std::max(BatchBytesWithin(task), kLeastText),
                       .results = task / 32};
  if (budget.tight) {
    // The rest is for the text, a RangeReader's, and output that waits.
    budget.read = task / 2;
  } else {
    budget.text = std::max<uint64_t>(budget.text, LargestSegmentBytes(archive));
  }
  return budget;
}

std::map<SegmentId, uint32_t> PiecesPerSegment(const Archive& archive) {
  std::map<SegmentId, uint32_t> counts;
  for (const format::SegmentEntry& entry : archive.commit().segments) {
    counts[entry.id] = entry.pieces();
  }
  return counts;
}

bool IsOutsideTimes(const Archive& archive, const TimeOptions& times) {
  return HasTimeRange(times) && TimeRange(times).Excludes(archive.commit());
}

}  // namespace

SearchJob::SearchJob(const Archive& archive, size_t index,
                     const SearchSpec& spec, uint64_t sort_bytes)
    : archive_(archive),
      index_(index),
      spec_(spec),
      outside_times_(IsOutsideTimes(archive, options().times)),
      matcher_(outside_times_ ? spec.matcher
                              : LedByRarestTerm(spec.matcher, archive)),
      surroundings_(SurroundingsFor(options().lines)),
      cut_factors_(matcher().requirement(), surroundings_.nul_ends_line),
      budget_(BudgetFor(archive, options().resources)),
      piece_counts_(PiecesPerSegment(archive)),
      sorter_(options().sort_by_path || options().sort_by_version || lists_all()
                  ? std::make_unique<OutputSorter>(sort_bytes,
                                                   options().sort_by_version)
                  : nullptr),
      members_(archive, ListIrregular()),
      times_(HasTimeRange(options().times) ? std::make_unique<TimeFilter>(*this)
                                           : nullptr) {}

std::vector<Member> SearchJob::ListIrregular() {
  if (outside_times_ && !lists_all()) return {};
  auto irregular = archive_.catalog().Irregular(reporter());
  if (irregular.ok()) return *std::move(irregular);
  reporter()(irregular.status());
  return {};
}

bool SearchJob::narrows() const {
  return !options().lines.invert && !matcher().requirement().always();
}

bool SearchJob::Narrows(const Member& member) const {
  return narrows() && member.encoding == Encoding::kBytes;
}

bool SearchJob::stops_early() const {
  const LineOptions& lines = options().lines;
  return lines.max_count != LineOptions::kUnlimited ||
         (lines.report != Report::kLines && lines.report != Report::kCount);
}

bool SearchJob::lists_all() const {
  if (options().periods != nullptr) return false;
  return options().lines.report == Report::kCount ||
         options().lines.report == Report::kNameIfAbsent;
}

bool SearchJob::shows_offsets() const {
  const std::optional<PrintOptions>& print = options().print;
  return options().lines.report == Report::kLines &&
         (print ? print->json || print->byte_offsets
                : options().record_offsets);
}

bool SearchJob::Reads(const Member& member) const {
  const LineOptions& lines = options().lines;
  return lines.max_count > 0 &&
         !(member.binary && lines.binary_files == BinaryFiles::kWithoutMatch) &&
         options().filter.Admits(member.path);
}

bool SearchJob::Owns(SegmentId segment) const {
  return PartHas(options().part, archive_.commit(), segment);
}

// Extents that share a line go together, with the first piece among them. So do
// all of a member whose lines cannot be searched apart.
bool SearchJob::Owns(const Member& member, size_t extent) const {
  if (options().part.count == 1) return true;
  const auto& extents = member.extents;
  const bool divides = options().lines.report == Report::kLines &&
                       !stops_early() && !shows_context() && !needs_times() &&
                       !member.binary && member.encoding == Encoding::kBytes;
  size_t first = divides ? extent : 0;
  while (first > 0 && !extents[first - 1].ends_line) --first;
  while (first < extents.size() && extents[first].hole) ++first;
  return first < extents.size() ? Owns(extents[first].piece.segment)
                                : options().part.index == 0;
}

bool SearchJob::OwnsAnyOf(const Member& member) const {
  for (size_t i = 1; i < member.extents.size(); ++i) {
    if (member.extents[i - 1].ends_line && Owns(member, i)) return true;
  }
  return Owns(member, 0);
}

Subject SearchJob::SubjectOf(const Member& member) const {
  return {.name = member.path,
          .archive = options().name_archive ? std::string_view(archive_.name())
                                            : std::string_view(),
          .binary = member.binary,
          .encoding = member.encoding,
          .mtime_seconds = member.mtime.seconds,
          .archive_index = index_};
}

bool SearchJob::SatisfiedBy(std::string_view lines) const {
  // Without a NUL, they are the same lines whether or not the member is binary.
  if (lines.find('\0') != std::string_view::npos) return false;
  RecordingSink ignored;
  LineSearcher searcher(matcher(), options().lines, options().print, ignored);
  searcher.Begin({});
  return searcher.Feed(lines).ok() && searcher.satisfied();
}

bool SearchJob::CheckPieces(const Member& member) {
  const auto exists = [&](const Extent& extent) {
    const auto count = piece_counts_.find(extent.piece.segment);
    return extent.hole ||
           (count != piece_counts_.end() && extent.piece.index < count->second);
  };
  if (std::ranges::all_of(member.extents, exists)) return true;
  TolerateLoss(member, archive_.Inconsistent("a member's piece is missing"))
      .IgnoreError();
  return false;
}

void SearchJob::Add(const SearchTotals& totals) {
  if (totals.members_found > 0 && options().lines.report == Report::kNothing) {
    answered_ = true;
  }
  const std::lock_guard lock(mutex_);
  totals_ += totals;
}

SearchTotals SearchJob::totals() const {
  const std::lock_guard lock(mutex_);
  return totals_;
}

absl::Status SearchJob::Tolerate(const absl::Status& status) {
  if (!IsLocalFault(status)) return status;
  Tell(status);
  return absl::OkStatus();
}

absl::Status SearchJob::TolerateLoss(const Member& member,
                                     const absl::Status& cause) {
  // The cause has a report of its own, as many members may share it.
  RETURN_IF_ERROR(Tolerate(cause));
  Tell(member, {cause.code(), absl::IsDataLoss(cause)
                                  ? "lost to damage, and not searched"
                                  : "not searched"});
  return absl::OkStatus();
}

Reporter SearchJob::reporter() {
  return [this](const absl::Status& status) {
    const absl::Status failure = Tolerate(status);
    const std::lock_guard lock(mutex_);
    failure_.Update(failure);
  };
}

absl::Status SearchJob::failure() const {
  const std::lock_guard lock(mutex_);
  return failure_;
}

void SearchJob::Tell(const Member& member, const absl::Status& reason) {
  Tell(About(archive_.name(), About(member.path, reason)));
}

void SearchJob::Tell(const absl::Status& problem) {
  const std::lock_guard lock(mutex_);
  if (!told_.emplace(MessageOf(problem)).second) return;
  if (current_) {
    spec_.problem(problem);
  } else {
    held_problems_.push_back(problem);
  }
}

void SearchJob::NoteUndated(const Member& member) {
  const std::lock_guard lock(mutex_);
  totals_.undated_members += undated_.insert(member.path).second;
}

void SearchJob::TellUndated() {
  const std::lock_guard lock(mutex_);
  if (!options().undated) return;
  for (const std::string& path : undated_) options().undated(index_, path);
}

void SearchJob::MakeCurrent() {
  const std::lock_guard lock(mutex_);
  current_ = true;
  for (const absl::Status& problem : std::exchange(held_problems_, {})) {
    spec_.problem(problem);
  }
}

}  // namespace tally
