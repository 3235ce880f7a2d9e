// What all the tasks that search one archive share.

#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "lib/search/grep/cut_factors.h"
#include "lib/search/grep/options.h"
#include "lib/search/grep/sorter.h"
#include "lib/search/grep/time_filter.h"
#include "lib/search/output/line_clock.h"
#include "lib/search/output/searcher.h"
#include "lib/search/pattern/matcher.h"
#include "lib/store/read/archive.h"
#include "lib/store/read/member_index.h"
#include "lib/support/io/bad_sectors.h"

namespace tally {

// What a search is asked, whichever the archive.
struct SearchSpec {
  const Matcher& matcher;
  const SearchOptions& options;
  Reporter problem;  // Never empty.
};

// The bytes that one task may hold.
struct TaskBudget {
  bool tight = false;    // Too few to decode the largest segment whole.
  uint64_t read = 0;     // For one call of a segment, beside its result.
  uint64_t text = 0;     // Of pieces that are read together.
  uint64_t results = 0;  // Kept for members that share a content.
};

// Thread-safe.
class SearchJob {
 public:
  // Reads the list of irregular members. `index` is the archive's place in the
  // search. Output that must be sorted may take `sort_bytes` of memory.
  SearchJob(const Archive& archive, size_t index, const SearchSpec& spec,
            uint64_t sort_bytes);

  const Archive& archive() const { return archive_; }
  const Matcher& matcher() const { return matcher_; }
  const SearchOptions& options() const { return spec_.options; }
  const MemberIndex& members() const { return members_; }
  const CutFactors& cut_factors() const { return cut_factors_; }
  const TaskBudget& budget() const { return budget_; }
  ReadOptions ReadOptionsFor(
      int threads, std::optional<DecodeStrategy> strategy = {}) const {
    return {strategy, threads, budget_.read};
  }
  // What LineSearcher needs round each candidate.
  const Surroundings& surroundings() const { return surroundings_; }
  // Null unless the output is in the order of paths.
  OutputSorter* sorter() const { return sorter_.get(); }

  // Null unless there is a range of times.
  const TimeFilter* times() const { return times_.get(); }
  bool needs_times() const { return NeedsTimes(options().times); }

  // Whether only the lines that meet the pattern's requirement can be selected.
  bool narrows() const;
  // Whether the index can find those lines in `member`.
  bool Narrows(const Member& member) const;
  // Whether a member's first lines may make the rest needless.
  bool stops_early() const;
  // Whether members print something even if no line is selected.
  bool lists_all() const;
  bool shows_offsets() const;
  bool shows_context() const {
    return surroundings_.lines_before + surroundings_.lines_after > 0;
  }

  // Whether the member's bytes bear on the output.
  bool Reads(const Member& member) const;
  // Whether the search's part has a segment's plain members, the lines of one
  // of a member's extents, and any of a member's results.
  bool Owns(SegmentId segment) const;
  bool Owns(const Member& member, size_t extent) const;
  bool OwnsAnyOf(const Member& member) const;
  Subject SubjectOf(const Member& member) const;
  // Whether a member that begins with these whole lines needs no more.
  bool SatisfiedBy(std::string_view lines) const;
  // Reports the member lost, and returns false, if it names a piece that the
  // commit lacks. A search trusts a member's pieces only after this.
  bool CheckPieces(const Member& member);

  void Add(const SearchTotals& totals);
  SearchTotals totals() const;
  // Whether -q has its answer.
  bool answered() const { return answered_; }

  // Each of these reports a local fault, and returns any other failure.
  absl::Status Tolerate(const absl::Status& status);
  absl::Status TolerateLoss(const Member& member, const absl::Status& cause);
  // Tolerate, for the catalog's calls. What it cannot tolerate is `failure`.
  Reporter reporter();
  absl::Status failure() const;
  // Reports why `member` was not searched to its end.
  void Tell(const Member& member, const absl::Status& reason);

  // Keeps the path for SearchOptions::undated, which TellUndated calls.
  void NoteUndated(const Member& member);
  void TellUndated();

  // Says that the archives before this one are done. Until then problems are
  // held back, so that they come in order. Each distinct one is reported once.
  void MakeCurrent();

 private:
  std::vector<Member> ListIrregular();
  void Tell(const absl::Status& problem);

  const Archive& archive_;
  const size_t index_;
  const SearchSpec& spec_;
  const bool outside_times_;  // So only the commit need be read.
  const Matcher& matcher_;    // Led by the term that is rarest here.
  const Surroundings surroundings_;
  const CutFactors cut_factors_;
  const TaskBudget budget_;
  const std::map<SegmentId, uint32_t> piece_counts_;
  const std::unique_ptr<OutputSorter> sorter_;

  std::atomic<bool> answered_ = false;
  mutable std::mutex mutex_;  // Guards the next six.
  bool current_ = false;
  SearchTotals totals_;
  std::set<std::string> told_;
  std::vector<absl::Status> held_problems_;
  absl::Status failure_;
  std::set<std::string> undated_;

  // Last, as making them may report problems.
  const MemberIndex members_;
  const std::unique_ptr<const TimeFilter> times_;
};

}  // namespace tally
