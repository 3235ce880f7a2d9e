// Keeps exceptions from crossing the interface, in either direction.

#pragma once

#include <memory>

#include "format/status.h"
#include "lib/include/tally/source.h"
#include "lib/support/base/content.h"

namespace tally::api {

// The current exception as a failure. The first is for tally's own, which mean
// that memory ran out, and the second for those of the caller's code.
absl::Status OwnException() noexcept;
absl::Status CallersException() noexcept;

// Runs the body of a public call.
template <typename Body>
auto Guarded(const Body& body) noexcept -> decltype(body()) {
  try {
    return body();
  } catch (...) {
    return OwnException();
  }
}

// Runs the caller's code, perhaps on one of tally's threads.
template <typename Callback>
auto CallOut(const Callback& callback) noexcept -> decltype(callback()) {
  try {
    return callback();
  } catch (...) {
    return CallersException();
  }
}

// To the jobs, Cancelled means that they are to stop without complaint.
inline absl::Status NotCancelled(const absl::Status& status) {
  return absl::IsCancelled(status) ? absl::AbortedError(status.message())
                                   : status;
}

// Calls `notice` from one thread at a time. What it throws is ignored, as the
// read has succeeded.
Reporter SerializedReporter(const Reporter& notice);

// A caller's source, made to fail as source.h says.
absl::StatusOr<std::shared_ptr<const Source>> GuardSource(
    std::shared_ptr<const Source> source);

// The same for a stream.
absl::StatusOr<std::shared_ptr<Stream>> GuardStream(
    std::shared_ptr<Stream> stream);

}  // namespace tally::api
