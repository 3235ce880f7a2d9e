#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "format/record.h"
#include "format/status.h"

namespace tally {

// The records in one frame's body, checked as they are read and mended from
// parity where need be. Failures name the archive and the offset. Thread-safe.
class Records {
 public:
  virtual ~Records() = default;

  virtual uint64_t body_bytes() const = 0;

  // Reads the whole records that begin at `offset` and exactly fill `out`, and
  // checks each. A record's payload starts kRecordPrefixBytes into it.
  virtual absl::Status ReadInto(uint64_t offset, std::span<char> out) const = 0;

  // The payload of the record at `offset`, whatever its size.
  virtual absl::StatusOr<std::string> Read(uint64_t offset) const = 0;

  // Says where a decoder's failure lies: in the record at `offset`.
  virtual absl::Status Blame(uint64_t offset,
                             const absl::Status& failure) const = 0;
};

}  // namespace tally
