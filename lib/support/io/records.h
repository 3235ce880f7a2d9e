#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "format/record.h"
#include "format/status.h"
#include "lib/include/tally/source.h"
#include "lib/support/base/buffer.h"
#include "lib/support/io/chunk_cache.h"

namespace tally {

// Checked payloads, and the memory that they lie in.
struct Payloads {
  Buffer<char> storage;
  std::vector<std::string_view> views;
};

inline ByteRange RangeOf(format::RecordPlace place) {
  return {place.offset, place.end()};
}

// The records in one frame's body, checked as they are read and mended from
// parity where need be. Failures name the archive and the offset. Thread-safe.
class Records {
 public:
  virtual ~Records() = default;

  virtual uint64_t body_bytes() const = 0;

  // Reads the records at `places` as one batch, in which neighbours are one
  // range, and fails if any is damaged. They are laid end to end in `room`,
  // which has at least RoomFor(places) bytes. Each of `payloads` is followed by
  // format::kPayloadSlackBytes that may be read.
  virtual absl::Status ReadInto(std::span<const format::RecordPlace> places,
                                char* room,
                                std::span<std::string_view> payloads) const = 0;

  static uint64_t RoomFor(std::span<const format::RecordPlace> places) {
    uint64_t bytes = 0;
    for (const format::RecordPlace& place : places) bytes += place.size;
    return bytes;
  }

  // The same, into memory of its own.
  absl::StatusOr<Payloads> Read(
      std::span<const format::RecordPlace> places) const {
    Payloads read{Buffer<char>(RoomFor(places)),
                  std::vector<std::string_view>(places.size())};
    RETURN_IF_ERROR(ReadInto(places, read.storage.data(), read.views));
    return read;
  }

  // The payload of the first record, whose size is stated nowhere else. Takes
  // one read if the record is no longer than `likely_bytes`, and two otherwise.
  virtual absl::StatusOr<std::string> ReadFirst(
      uint64_t likely_bytes) const = 0;

  // Reads and checks every record. `out` has body_bytes().
  virtual absl::Status ReadBody(std::span<char> out) const = 0;

  // Says where a decoder's failure lies: in the record at `offset`.
  virtual absl::Status Blame(uint64_t offset,
                             const absl::Status& failure) const = 0;

  // Whether each read that is not of memory waits for a round trip. The rest
  // matter only then. Their ranges are of the body, and are cut at its end.
  virtual bool remote() const { return false; }
  virtual ReadCosts costs() const { return {}; }
  virtual bool InMemory(ByteRange) const { return true; }
  // As CachingSource::Prefetch.
  virtual absl::StatusOr<PinnedChunks> Prefetch(
      std::span<const ByteRange>) const {
    return PinnedChunks();
  }

 protected:
  using Requests = absl::InlinedVector<ReadRequest, 4>;
  // Fills `out` from an offset in the body.
  using Fetcher = std::function<absl::Status(uint64_t, std::span<char> out)>;

  // The steps of the reads above. Each failure has passed through Blame.
  absl::Status CheckBounds(uint64_t offset, uint64_t size) const;
  // Their offsets are the places', plus `body_offset`.
  absl::StatusOr<Requests> RequestsFor(
      std::span<const format::RecordPlace> places, char* room,
      uint64_t body_offset) const;
  absl::Status CheckEach(std::span<const format::RecordPlace> places,
                         const char* room,
                         std::span<std::string_view> payloads) const;
  absl::Status CheckBody(std::string_view body) const;
  absl::StatusOr<std::string> ReadFirstBy(uint64_t likely_bytes,
                                          const Fetcher& fetch) const;

 private:
  absl::StatusOr<std::string_view> Check(std::string_view record,
                                         uint64_t offset) const;
};

}  // namespace tally
