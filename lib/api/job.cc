#include "lib/api/job.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace tally::api {

absl::Status Job::Start() {
  if (options_.threads < 0 || options_.threads > JobOptions::kMostThreads) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the threads must be from 0 to ", JobOptions::kMostThreads));
  }
  return Explain(Progress(this).Advance(0));
}

Resources Job::resources() {
  Resources resources =
      Resources::WithDefaults(options_.threads, options_.memory);
  resources.progress = Progress(this);
  return resources;
}

Reporter Job::problems() {
  return [this](const absl::Status& problem) {
    Call([&] {
      if (!options_.problem) return problem;
      options_.problem(problem);
      return absl::OkStatus();
    }).IgnoreError();
  };
}

Reporter Job::notices() {
  return [this](const absl::Status& notice) {
    Call([&] {
      if (options_.notice) options_.notice(notice);
      return absl::OkStatus();
    }).IgnoreError();
  };
}

Reporter Job::warnings() {
  if (!options_.warning) return problems();
  return [this](const absl::Status& warning) {
    Call([&] {
      options_.warning(warning);
      return absl::OkStatus();
    }).IgnoreError();
  };
}

Listener Job::listener(const PathVisitor& delivered) {
  Listener listener = {
      .notice = notices(), .warning = warnings(), .error = problems()};
  if (delivered) listener.delivered = GuardVisitor(delivered);
  return listener;
}

PathVisitor Job::GuardVisitor(const PathVisitor& callback) {
  if (!callback) return nullptr;
  return [this, callback](std::string_view path) {
    Call([&] {
      callback(path);
      return absl::OkStatus();
    }).IgnoreError();
  };
}

void Job::Expect(uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  progress_.total += bytes;
}

bool Job::Advance(uint64_t bytes) {
  const auto report = [&] {
    progress_.done += bytes;
    // Work that was not foreseen is done before it is expected.
    const JobProgress shown = {progress_.done,
                               std::max(progress_.done, progress_.total)};
    return !options_.progress || options_.progress(shown)
               ? absl::OkStatus()
               : absl::CancelledError("cancelled");
  };
  return Call(report).ok();
}

}  // namespace tally::api

namespace tally {

JobOptions v1::ResolveDefaults(JobOptions job) {
  const Resources resources =
      api::Guarded([&]() -> absl::StatusOr<Resources> {
        return Resources::WithDefaults(job.threads, job.memory);
      }).value_or(Resources());
  job.threads = resources.threads;
  job.memory = resources.memory;
  return job;
}

}  // namespace tally
