#include "lib/store/read/commit_names.h"

#include <algorithm>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "lib/include/tally/text.h"

namespace tally {
namespace {

// A longer run of digits, such as 20240517, may be a label.
constexpr size_t kMostCommitNumberDigits = 6;

std::optional<uint64_t> AsCommitNumber(std::string_view text) {
  uint64_t number = 0;
  if (!std::ranges::all_of(text, absl::ascii_isdigit) ||
      !absl::SimpleAtoi(ToAbsl(text), &number)) {
    return std::nullopt;
  }
  return number;
}

absl::Status NoSuchCommit(const FrameSource& frames, std::string_view what) {
  return absl::NotFoundError(
      absl::StrCat(frames.source->name(), ": no commit ", ToAbsl(what)));
}

// Goes back to the commit with this number, or else to the first.
absl::StatusOr<FoundCommit> GoBackTo(const FrameSource& frames,
                                     FoundCommit found, uint64_t number) {
  while (found.commit.number > number && !found.commit.first()) {
    ASSIGN_OR_RETURN(found, FindPreviousCommit(frames, found.commit));
  }
  return found;
}

absl::Status OutsideTheCommits(const FrameSource& frames,
                               const FoundCommit& latest,
                               std::string_view name) {
  uint64_t first = 1;
  if (latest.commit.requirements.read_features & format::kKeptNumbersFeature) {
    ASSIGN_OR_RETURN(const FoundCommit found, GoBackTo(frames, latest, 0));
    first = found.commit.number;
  }
  return NoSuchCommit(
      frames, absl::StrCat(ToAbsl(name), "; its commits are ", first, " to ",
                           latest.commit.number));
}

absl::StatusOr<FoundCommit> FindByLabelOrDate(const FrameSource& frames,
                                              const FoundCommit& latest,
                                              const CommitName& wanted) {
  const auto& [name, seconds] = wanted;
  std::vector<CommitDate> dates;
  for (FoundCommit found = latest;;) {
    ASSIGN_OR_RETURN(const auto note, ReadNote(frames, found.commit));
    if (note && note->label == name) return found;
    dates.push_back(CommitDate::Of(found.commit, note));
    if (found.commit.first()) break;
    ASSIGN_OR_RETURN(found, FindPreviousCommit(frames, found.commit));
  }
  if (AsCommitNumber(name)) {
    return OutsideTheCommits(frames, latest, name);
  }
  const std::string shown = EscapeForTerminal(name);
  if (!seconds) {
    return NoSuchCommit(frames,
                        absl::StrCat("has the label '", shown,
                                     "', and that is not a number or a date"));
  }
  const size_t later = CountCommitsAfter(dates, *seconds);
  if (later < dates.size()) {
    return GoBackTo(frames, latest, latest.commit.number - later);
  }
  return NoSuchCommit(
      frames,
      absl::StrCat("is as old as ", shown, "; the first is of ",
                   absl::FormatTime("%Y-%m-%d %H:%M:%S",
                                    absl::FromUnixSeconds(dates.back().seconds),
                                    absl::LocalTimeZone())));
}

}  // namespace

absl::StatusOr<FoundCommit> FindNumberedCommit(const FrameSource& frames,
                                               const FoundCommit& latest,
                                               uint64_t number) {
  if (number > 0) {
    ASSIGN_OR_RETURN(FoundCommit found, GoBackTo(frames, latest, number));
    if (found.commit.number == number) return found;
  }
  return OutsideTheCommits(frames, latest, absl::StrCat(number));
}

absl::StatusOr<FoundCommit> FindNamedCommit(const FrameSource& frames,
                                            const FoundCommit& latest,
                                            const CommitName& wanted) {
  const std::string_view name = wanted.text;
  if (name.empty()) return NoSuchCommit(frames, "has an empty name");
  const uint64_t last = latest.commit.number;
  if (const auto number = AsCommitNumber(name);
      number && (*number <= last || name.size() <= kMostCommitNumberDigits)) {
    return FindNumberedCommit(frames, latest, *number);
  }
  const auto back =
      name.starts_with('-') ? AsCommitNumber(name.substr(1)) : std::nullopt;
  if (!back) return FindByLabelOrDate(frames, latest, wanted);
  if (*back < last) {
    ASSIGN_OR_RETURN(FoundCommit found, GoBackTo(frames, latest, last - *back));
    if (found.commit.number == last - *back) return found;
  }
  return OutsideTheCommits(frames, latest, name);
}

absl::Status CheckCommitLabel(std::string_view label) {
  if (label.size() > format::kMaxCommitLabelBytes) {
    return absl::InvalidArgumentError(absl::StrCat(
        "a label may have at most ", format::kMaxCommitLabelBytes, " bytes"));
  }
  const std::string shown = EscapeForTerminal(label, "\\");
  const char* fault = nullptr;
  if (shown != label) {
    fault = "holds a control character, or is not UTF-8";
  } else if (label.starts_with('-')) {
    fault = "begins with '-'";
  } else if (label.size() <= kMostCommitNumberDigits && AsCommitNumber(label)) {
    fault = "would be taken for a commit's number";
  } else {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat("the label '", shown, "' ", fault));
}

CommitDate CommitDate::Of(const format::Commit& commit,
                          const std::optional<format::Note>& note) {
  return {note ? note->seconds : commit.newest.seconds, note.has_value()};
}

size_t CountCommitsAfter(std::span<const CommitDate> dates, int64_t seconds) {
  size_t later = dates.size();
  int64_t made = std::numeric_limits<int64_t>::min();
  for (size_t i = dates.size(); i-- > 0;) {
    made =
        dates[i].recorded ? dates[i].seconds : std::max(made, dates[i].seconds);
    if (made <= seconds) later = i;
  }
  return later;
}

}  // namespace tally
