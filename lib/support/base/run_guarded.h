#pragma once

#include <new>

#include "format/status.h"

namespace tally {

// Runs a task on a thread from which no exception may escape.
template <typename Task>
absl::Status RunGuarded(const Task& task) {
  try {
    return task();
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError("out of memory");
  }
}

}  // namespace tally
