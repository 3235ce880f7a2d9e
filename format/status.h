// How failures are made and passed up.

#pragma once

#include <cstdint>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace tally {

// Abseil may be built with a string_view of its own.
inline absl::string_view ToAbsl(std::string_view text) {
  return {text.data(), text.size()};
}
inline std::string_view MessageOf(const absl::Status& status) {
  return {status.message().data(), status.message().size()};
}

// Bytes that break the spec. A decoder does not know where its bytes came from:
// its caller adds that with Damaged. DataLoss.
absl::Status Malformed(std::string_view what);

// The four ways in which a file fails to be a readable archive.
absl::Status Foreign(uint64_t offset,
                     std::string_view what);                 // InvalidArgument
absl::Status Newer(uint64_t offset, std::string_view what);  // Unimplemented
absl::Status Truncated(uint64_t offset, std::string_view what);  // DataLoss
absl::Status Damaged(uint64_t offset, std::string_view what);    // DataLoss

// The same code and payloads, with another message.
absl::Status WithMessage(const absl::Status& status, std::string_view message);

// The same failure as "subject: message". Success passes through.
absl::Status About(std::string_view subject, const absl::Status& status);

// "subject: No such file or directory", from an errno value.
absl::Status SystemError(std::string_view subject, int error);

}  // namespace tally

#define RETURN_IF_ERROR(expression) \
  TALLY_RETURN_IF_ERROR(TALLY_JOIN(status_, __COUNTER__), expression)

#define ASSIGN_OR_RETURN(target, expression) \
  TALLY_ASSIGN_OR_RETURN(TALLY_JOIN(result_, __COUNTER__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): these take declarations.
#define TALLY_RETURN_IF_ERROR(status, expression)                          \
  do {                                                                     \
    if (::absl::Status status = (expression); !status.ok()) return status; \
  } while (false)
#define TALLY_ASSIGN_OR_RETURN(result, target, expression) \
  auto result = (expression);                              \
  if (!result.ok()) return std::move(result).status();     \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

#define TALLY_JOIN(a, b) TALLY_JOIN_EXPANDED(a, b)
#define TALLY_JOIN_EXPANDED(a, b) a##b
