// How the program makes failures and passes them up. The library keeps its own
// macros private; these are the same token for token, so a test may see both.

#pragma once

#include <string_view>
#include <system_error>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace tally::cli {

// Abseil may be built with a string_view of its own.
inline absl::string_view ToAbsl(std::string_view text) {
  return {text.data(), text.size()};
}
inline std::string_view MessageOf(const absl::Status& status) {
  return {status.message().data(), status.message().size()};
}

// The same failure, payloads included, with another message. Success passes
// through, here and below.
inline absl::Status Reworded(const absl::Status& status,
                             std::string_view message) {
  absl::Status reworded(status.code(), ToAbsl(message));
  status.ForEachPayload([&](absl::string_view type, const absl::Cord& payload) {
    reworded.SetPayload(type, payload);
  });
  return reworded;
}

// "subject: message"
inline absl::Status About(std::string_view subject,
                          const absl::Status& status) {
  if (status.ok()) return status;
  return Reworded(status,
                  absl::StrCat(ToAbsl(subject), ": ", status.message()));
}

// "subject: No such file or directory", from an errno value.
inline absl::Status SystemError(std::string_view subject, int error) {
  return About(subject, {absl::ErrnoToStatusCode(error),
                         std::generic_category().message(error)});
}

}  // namespace tally::cli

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
