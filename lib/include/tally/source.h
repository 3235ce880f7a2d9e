// Bytes that tally reads through a caller's own code: from memory, an object
// store, or part of a larger file.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace tally {
inline namespace v1 {

// Must be thread-safe, as several threads read at once. Bytes may be appended
// while it is in use.
//
// A failure should name the source. Unless parity makes up for it, it fails the
// call that needed the bytes, with the same code. Cancelled is kept for jobs
// that are told to stop, so that code, like an exception, becomes Aborted.
class Source {
 public:
  virtual ~Source() = default;

  // What messages call it.
  virtual const std::string& name() const = 0;

  virtual absl::StatusOr<uint64_t> Size() const = 0;

  // Fills `out`. DataLoss if the source ends first.
  virtual absl::Status Read(uint64_t offset, std::span<char> out) const = 0;
};

}  // namespace v1
}  // namespace tally
