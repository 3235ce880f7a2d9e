#pragma once

#include "absl/strings/cord.h"
#include "lib/include/tally/job.h"
#include "lib/support/base/content.h"

namespace tally {

// Callbacks for problems that do not stop a job, least serious first. Each is
// called from any thread.
struct Listener {
  // Nothing was lost that the user asked for.
  Reporter notice = [](const absl::Status&) {};
  // A file or some of its metadata was left out, or changed as it was read.
  Reporter warning = [](const absl::Status&) {};
  // A member could not be delivered.
  Reporter error = [](const absl::Status&) {};

  // A member has been extracted or exported.
  PathVisitor delivered = [](std::string_view) {};
};

// Marks `status` as one that the public option `field` decides.
inline absl::Status WithOption(const char* field, absl::Status status) {
  status.SetPayload(kOptionPayload, absl::Cord(field));
  return status;
}

}  // namespace tally
