// The lab works on whole files in memory. "-" is the standard stream, and
// failures name the file.

#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "format/status.h"

namespace tally::lab {

// "text:BYTES" stands for those bytes. InvalidArgument beyond kMaxTextBytes.
absl::StatusOr<std::string> ReadInput(const std::string& name);

// Replaces what the file held.
absl::Status WriteOutput(const std::string& name, std::string_view bytes);

inline absl::Status Print(std::string_view bytes) {
  return WriteOutput("-", bytes);
}

// The same result, a failure as "name: message".
template <typename T>
absl::StatusOr<T> AboutFile(const std::string& name, absl::StatusOr<T> result) {
  RETURN_IF_ERROR(About(name, result.status()));
  return result;
}

}  // namespace tally::lab
