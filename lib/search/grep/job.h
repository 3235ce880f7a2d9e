// What all the tasks of one search share.

#pragma once

#include <atomic>
#include <mutex>
#include <set>
#include <string>
#include <string_view>

#include "lib/search/grep/crossings.h"
#include "lib/search/grep/options.h"
#include "lib/search/output/searcher.h"
#include "lib/search/pattern/matcher.h"
#include "lib/store/read/archive.h"
#include "lib/store/read/member_index.h"

namespace tally {

// Thread-safe.
class SearchJob {
 public:
  // Reads the list of irregular members.
  SearchJob(const Archive& archive, size_t index, const Matcher& matcher,
            const SearchOptions& options);

  const Archive& archive() const { return archive_; }
  const Matcher& matcher() const { return matcher_; }
  const SearchOptions& options() const { return options_; }
  const MemberIndex& members() const { return members_; }
  const Crossings& crossings() const { return crossings_; }
  // What LineSearcher needs round each candidate.
  const Surroundings& surroundings() const { return surroundings_; }

  // Whether only the lines that meet the pattern's requirement can be selected.
  bool narrows() const;
  // Whether a member's first lines may make the rest needless.
  bool stops_early() const;
  // Whether members print something even if no line is selected.
  bool lists_all() const;

  // Whether the member's bytes bear on the output.
  bool Reads(const Member& member) const;
  Subject SubjectOf(const Member& member) const;

  // Whether a member that begins with these whole lines needs no more.
  bool SettledBy(std::string_view lines) const;

  void Add(const SearchTotals& totals);
  SearchTotals totals() const;
  // Whether -q has its answer.
  bool answered() const { return answered_; }

  // Tells of each distinct problem once.
  void Complain(const absl::Status& problem);
  Reporter complainer() { return std::bind_front(&SearchJob::Complain, this); }
  // Tells that `member` could not be searched.
  void Lose(const Member& member, const absl::Status& cause);
  // The first problem, if the options have no one to tell.
  absl::Status untold() const;

 private:
  std::vector<Member> ListIrregular();

  const Archive& archive_;
  const size_t index_;
  const Matcher& matcher_;
  const SearchOptions& options_;
  const Surroundings surroundings_;
  const Crossings crossings_;

  std::atomic<bool> answered_ = false;
  mutable std::mutex mutex_;  // Guards the next three.
  SearchTotals totals_;
  std::set<std::string> told_;
  absl::Status untold_;

  const MemberIndex members_;  // Last, as making it may complain.
};

}  // namespace tally
