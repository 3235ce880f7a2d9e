// Assertions on absl::Status and absl::StatusOr.

#pragma once

#include <gtest/gtest.h>

#include <utility>

#include "format/status.h"

namespace tally::test {

inline const absl::Status& StatusOf(const absl::Status& status) {
  return status;
}
template <typename T>
const absl::Status& StatusOf(const absl::StatusOr<T>& result) {
  return result.status();
}

}  // namespace tally::test

#define ASSERT_OK(expression) \
  ASSERT_EQ(::tally::test::StatusOf(expression), ::absl::OkStatus())
#define EXPECT_OK(expression) \
  EXPECT_EQ(::tally::test::StatusOf(expression), ::absl::OkStatus())

#define ASSERT_OK_AND_ASSIGN(target, expression) \
  TALLY_ASSERT_OK_AND_ASSIGN(TALLY_JOIN(result_, __LINE__), target, expression)
// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define TALLY_ASSERT_OK_AND_ASSIGN(result, target, expression) \
  auto result = (expression);                                  \
  ASSERT_OK(result);                                           \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)
