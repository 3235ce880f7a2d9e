#pragma once

#include "absl/status/status.h"
#include "absl/strings/cord.h"
#include "lib/include/tally/cause.h"

namespace tally {

// Marks `status` with one of the public causes.
inline absl::Status WithCause(const char* cause, absl::Status status) {
  status.SetPayload(kCausePayload, absl::Cord(cause));
  return status;
}

}  // namespace tally
