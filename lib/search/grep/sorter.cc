#include "lib/search/grep/sorter.h"

#include <algorithm>

#include "lib/include/tally/text.h"
#include "lib/support/io/scratch_file.h"

namespace tally {
namespace {

// The limit on merging writes, so that reading an entry back takes little
// memory.
constexpr uint64_t kEntryBytes = 1 << 20;

}  // namespace

void OutputSorter::Keep(std::string_view path, Call call,
                        std::string_view bytes) {
  const std::lock_guard lock(mutex_);
  if (!failure_.ok()) return;
  const bool extends = call == &ResultSink::Write && !entries_.empty() &&
                       entries_.back().call == call &&
                       entries_.back().path == path &&
                       entries_.back().offset >= spilled_ &&
                       entries_.back().length < kEntryBytes;
  if (!extends) {
    entries_.push_back({std::string(path), call, spilled_ + held_.size(), 0});
  }
  entries_.back().length += bytes.size();
  held_.append(bytes);
  if (held_.size() > most_held_) failure_ = Spill();
}

absl::Status OutputSorter::Spill() {
  if (!file_) {
    ASSIGN_OR_RETURN(file_, CreateScratchFile("temporary file for sorting"));
  }
  RETURN_IF_ERROR(file_->Write(spilled_, held_));
  spilled_ += held_.size();
  held_.clear();
  return absl::OkStatus();
}

absl::Status OutputSorter::Replay(const Entry& entry, ResultSink& sink) {
  if (entry.offset >= spilled_) {
    return (sink.*entry.call)(
        std::string_view(held_).substr(entry.offset - spilled_, entry.length));
  }
  std::string bytes(entry.length, '\0');
  RETURN_IF_ERROR(file_->Read(entry.offset, bytes));
  return (sink.*entry.call)(bytes);
}

absl::Status OutputSorter::MoveTo(ResultSink& sink) {
  const std::lock_guard lock(mutex_);
  RETURN_IF_ERROR(failure_);
  if (by_version_) {
    std::ranges::stable_sort(entries_, VersionLess, &Entry::path);
  } else {
    std::ranges::stable_sort(entries_, {}, &Entry::path);
  }
  for (; !entries_.empty(); entries_.pop_front()) {
    RETURN_IF_ERROR(Replay(entries_.front(), sink));
  }
  return absl::OkStatus();
}

}  // namespace tally
