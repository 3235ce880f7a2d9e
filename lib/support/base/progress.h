// How a long job is watched, and stopped.

#pragma once

#include <cstdint>

#include "format/status.h"

namespace tally {

// Receives a job's progress, in bytes of content, from any of the job's
// threads.
class Watcher {
 public:
  virtual ~Watcher() = default;

  // There is this much more to do.
  virtual void Expect(uint64_t bytes) = 0;
  // This much more is done, which may be none. False stops the job.
  virtual bool Advance(uint64_t bytes) = 0;
};

// How a job reports to its watcher, if it has one. The watcher outlives the
// job.
class Progress {
 public:
  Progress() = default;
  explicit Progress(Watcher* watcher) : watcher_(watcher) {}

  void Expect(uint64_t bytes) const {
    if (watcher_ != nullptr && counts_) watcher_->Expect(bytes);
  }

  // Cancelled if the job is to stop.
  absl::Status Advance(uint64_t bytes) const {
    if (watcher_ == nullptr || watcher_->Advance(counts_ ? bytes : 0)) {
      return absl::OkStatus();
    }
    return absl::CancelledError("cancelled");
  }

  // For a short part of a job, which can be stopped and adds nothing to its
  // size.
  Progress Uncounted() const {
    Progress progress = *this;
    progress.counts_ = false;
    return progress;
  }

 private:
  Watcher* watcher_ = nullptr;
  bool counts_ = true;
};

}  // namespace tally
