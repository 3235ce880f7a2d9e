#include "lib/search/history/history_results.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "lib/include/tally/text.h"

namespace tally {
namespace {

// Sorts the ranges, which do not overlap, and joins those that touch.
void JoinRanges(std::vector<CommitRange>& ranges) {
  std::ranges::sort(ranges, {}, &CommitRange::first);
  size_t last = 0;
  for (size_t i = 1; i < ranges.size(); ++i) {
    if (ranges[i].first == ranges[last].last + 1) {
      ranges[last].last = ranges[i].last;
    } else {
      ranges[++last] = ranges[i];
    }
  }
  ranges.resize(last + 1);
}

}  // namespace

HeldLine::HeldLine(const FoundLine& line)
    : line_(line),
      text_(line.text),
      matches_(line.matches.begin(), line.matches.end()) {}

FoundLine HeldLine::View(const std::string& path, size_t archive) const {
  FoundLine line = line_;
  line.path = path;
  line.text = text_;
  line.matches = matches_;
  line.archive = archive;
  return line;
}

HistoryResults::HistoryResults(const SearchRequest& request, uint64_t memory)
    : request_(request), memory_(memory) {}

absl::Status HistoryResults::Add(const Version& version,
                                 const FoundLine& line) {
  const bool with_context =
      request_.lines.before > 0 || request_.lines.after > 0;
  if (!run_.empty() && (!with_context || &version != run_version_ ||
                        line.number != run_.back().number() + 1)) {
    RETURN_IF_ERROR(EndRun());
  }
  run_version_ = &version;
  run_.emplace_back(line);
  absl::StrAppend(&run_key_, line.context ? "-" : ":", ToAbsl(line.text), "\n");
  return absl::OkStatus();
}

absl::Status HistoryResults::Add(const Version& version,
                                 const FoundMember& member) {
  return Join(version, absl::StrCat(member.selected_lines),
              {.selected_lines = member.selected_lines});
}

absl::Status HistoryResults::EndRun() {
  if (run_.empty()) return absl::OkStatus();
  return Join(*run_version_, std::exchange(run_key_, {}),
              {.lines = std::exchange(run_, {})});
}

absl::Status HistoryResults::Join(const Version& version, std::string key,
                                  HistoryResult result) {
  key.append(1, '\0').append(version.member.path);
  const uint64_t bytes = 2 * key.size() + sizeof(Repeats) + sizeof result +
                         result.lines.size() * sizeof(HeldLine);
  Repeats& repeats = by_key_[std::move(key)];
  if (std::exchange(repeats.version, &version) != &version) repeats.count = 0;
  result.path = &version.member.path;
  result.commits = {{version.first, version.last}};
  result.last_commit = version.last;
  result.first_place = {version.first,
                        result.lines.empty() ? 0 : result.lines[0].number()};
  if (repeats.count++ == repeats.results.size()) {
    repeats.results.push_back(results_.size());
    results_.push_back(std::move(result));
    held_bytes_ += bytes;
  } else {
    HistoryResult& known = results_[repeats.results[repeats.count - 1]];
    known.commits.push_back(result.commits[0]);
    // Keeps the list short where every version has the line.
    if (known.commits.size() == known.commits.capacity()) {
      JoinRanges(known.commits);
    }
    known.first_place = std::min(known.first_place, result.first_place);
    if (result.last_commit > known.last_commit) {
      known.last_commit = result.last_commit;
      known.lines = std::move(result.lines);
    }
  }
  if (held_bytes_ <= memory_) return absl::OkStatus();
  return absl::ResourceExhaustedError(
      "the lines found in the history do not fit in memory");
}

absl::StatusOr<std::vector<HistoryResult>> HistoryResults::Finish() && {
  RETURN_IF_ERROR(EndRun());
  for (HistoryResult& result : results_) JoinRanges(result.commits);
  const bool by_path = request_.sort_by_path || request_.sort_by_version;
  std::ranges::sort(results_, [&](const auto& a, const auto& b) {
    if (!by_path && a.first_place.first != b.first_place.first) {
      return a.first_place < b.first_place;
    }
    if (*a.path == *b.path) return a.first_place < b.first_place;
    return request_.sort_by_version ? VersionLess(*a.path, *b.path)
                                    : *a.path < *b.path;
  });
  if (request_.times.sort) {
    std::ranges::stable_sort(results_, {}, [](const HistoryResult& result) {
      return result.lines.empty() ? std::nullopt : result.lines[0].time();
    });
  }
  return std::move(results_);
}

}  // namespace tally
