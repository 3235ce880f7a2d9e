#pragma once

#include "lib/support/base/content.h"

namespace tally {

// Hears of what a job meets and carries on from, by rising gravity. Each is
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

}  // namespace tally
