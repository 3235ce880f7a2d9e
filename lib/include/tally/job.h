// What a long call may use, and how it is watched and stopped.
#pragma once

#include <cstdint>
#include <functional>

#include "absl/status/status.h"

namespace tally {
inline namespace v1 {

// The type of a payload that a failure, a warning or a notice has if one option
// decides it. Its value is the name of that field, such as "decompress".
inline constexpr char kOptionPayload[] = "tally/option";

// Both are in bytes of content, and never fall. The total grows as the job
// finds more to do, and is never less than what is done.
struct JobProgress {
  uint64_t done = 0;
  uint64_t total = 0;
};

// A job calls its callbacks, these and any others, one at a time but from any
// of its threads. If one throws, the job stops and fails with Aborted.
struct JobOptions {
  static constexpr int kMostThreads = 4096;

  // 0 is one a core, within the CPU quota of the process's cgroup and its limit
  // on address space.
  int threads = 0;

  // About how many bytes to stay within. 0 is 640 MiB a thread and at least
  // 1280 MiB, or less where the machine, the cgroup or ulimit -v allows less.
  uint64_t memory = 0;

  // Is called at the start, and between steps: a step may be as long as sorting
  // or decoding one segment. If it returns false, it is not called again, and
  // the job fails with Cancelled.
  std::function<bool(const JobProgress&)> progress = nullptr;

  // Hears of what the job must leave out and can go on without: a file that
  // cannot be read or changes meanwhile, or a member that cannot be searched.
  // If this is empty, the first such problem fails the job.
  std::function<void(const absl::Status&)> problem = nullptr;

  // Hears of what loses nothing, such as a wait for a lock (Unavailable) or
  // damage that parity mended (DataLoss). A Reader tells of that through its
  // own options.
  std::function<void(const absl::Status&)> notice = nullptr;

  // If set, hears of the lesser problems in place of `problem`: those that
  // leave out a file on disk or some metadata, but no member's bytes.
  std::function<void(const absl::Status&)> warning = nullptr;
};

// `job` with the threads and memory that a 0 in either stands for.
JobOptions ResolveDefaults(JobOptions job);

// Lets the whole process keep up to `bytes` of large buffers, in use or freed,
// since fresh pages can cost more than the work done in them. The default is 0.
// For a program that does little but call tally. Thread-safe.
void ReuseBuffersUpTo(uint64_t bytes);

// Removes the unfinished files of all running jobs. It is safe in a signal
// handler, which must then end the process.
void RemoveTemporaryFiles();

}  // namespace v1
}  // namespace tally
