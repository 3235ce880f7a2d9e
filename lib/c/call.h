// The body of a C call: its failure, and the arguments that all calls share.

#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "absl/time/time.h"
#include "format/status.h"
#include "lib/api/guard.h"
#include "lib/include/tally/c/base.h"
#include "lib/include/tally/job.h"

namespace tally::c {

// Null for success.
tally_error* NewError(const absl::Status& status) noexcept;
// Frees what a callback returned. The message names `subject`.
absl::Status TakeError(std::string_view subject, tally_error* error);

// Runs `body`, which returns a status.
template <typename Body>
tally_error* Run(const Body& body) noexcept {
  return NewError(api::Guarded([&]() -> absl::Status { return body(); }));
}

// InvalidArgument if any of them is null.
template <typename... Pointers>
absl::Status Need(Pointers... pointers) {
  if (((pointers != nullptr) && ...)) return absl::OkStatus();
  return absl::InvalidArgumentError("an argument that is needed is null");
}

// Runs `body`, which returns a T or a failure, and stores that in `out`.
template <typename T, typename Body>
tally_error* Give(T* out, const Body& body) noexcept {
  return Run([&]() -> absl::Status {
    RETURN_IF_ERROR(Need(out));
    *out = {};
    const absl::StatusOr<T> result = body();
    if (result.ok()) *out = *result;
    return result.status();
  });
}

// Fails unless the struct at `given` has a size, and is zero past `known`.
absl::Status CheckStructSize(const void* given, size_t known);

// A caller's struct, of an earlier or a later release, as this one has it.
template <typename Struct>
absl::StatusOr<Struct> Load(const Struct* given) {
  // A later field could otherwise lie in padding, which need not be zero.
  static_assert(std::has_unique_object_representations_v<Struct>);
  Struct own = {};
  if (given == nullptr) return own;
  RETURN_IF_ERROR(CheckStructSize(given, sizeof own));
  std::memcpy(&own, given, std::min(given->struct_size, sizeof own));
  return own;
}

// Unimplemented if there is a flag above `last`.
absl::Status CheckFlags(uint64_t flags, uint64_t last);

// The entry of `choices` that a C enumerator stands for.
template <typename T, size_t N>
absl::StatusOr<T> Choose(uint64_t value, const T (&choices)[N]) {
  if (value < N) return choices[value];
  return absl::UnimplementedError("an option's value needs a newer tally");
}

// Sets `field` unless `value` is zero, which keeps the default.
template <typename Field, typename Value>
void SetIfGiven(Field& field, Value value) {
  if (value) field = value;
}

// The same for an option whose zero is a value, and so comes by pointer.
template <typename Field, typename Value>
void SetIfPointed(Field& field, const Value* value) {
  if (value != nullptr) field = *value;
}

std::string StringOf(const char* text);
std::vector<std::string> StringsOf(const char* const* list);
absl::StatusOr<std::string_view> ViewOf(tally_bytes bytes);
absl::StatusOr<std::vector<std::string>> StringsOf(const tally_bytes* items,
                                                   size_t count);

absl::StatusOr<absl::Duration> DurationOf(tally_time duration);
absl::StatusOr<absl::Time> TimeOf(tally_time time);
absl::StatusOr<std::optional<absl::Time>> TimeIfGiven(const tally_time* time);
tally_time ToC(absl::Duration duration);
tally_time ToC(absl::Time time);

// Empty if `reporter` is null.
std::function<void(const absl::Status&)> ReporterOf(tally_reporter reporter,
                                                    void* context);
absl::StatusOr<JobOptions> JobOf(const tally_job* job);
// Its `member` callback, or an empty one. JobOf must have accepted it.
std::function<void(std::string_view)> MemberCallbackOf(const tally_job* job);

}  // namespace tally::c
