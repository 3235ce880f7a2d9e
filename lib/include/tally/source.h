// Bytes that tally reads through a caller's own code: from memory, an object
// store, or part of a larger file.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace tally {
inline namespace v1 {

// Some bytes of a source, and where they go.
struct ReadRequest {
  uint64_t offset = 0;
  std::span<char> out = {};
};

// What reading a source takes.
struct ReadCosts {
  // From a request to its first byte. Zero stands for memory or a local disk,
  // where tally reads only what it needs, when it needs it. With any more it
  // reads ahead, and keeps what it has read, so as to wait less often.
  std::chrono::microseconds latency = {};
  // What all the requests in flight deliver together. Zero if it is not known.
  uint64_t bytes_per_second = 0;
  // How many requests are served at once, of one batch or from several threads.
  int requests_in_flight = 1;
};

// Must be thread-safe, as several threads read at once. Bytes may be appended
// while it is in use.
//
// A failure should name the source. It fails the call that needed the bytes,
// with the same code, and is not remembered: the next call reads again. There
// are two exceptions. Unknown, which is Abseil's code for EIO, means a bad
// sector, and parity may make up for it. Cancelled is kept for jobs that are
// told to stop, so that code, like an exception, becomes Aborted.
class Source {
 public:
  virtual ~Source() = default;

  // What messages call it.
  virtual const std::string& name() const = 0;

  virtual absl::StatusOr<uint64_t> Size() const = 0;

  // Fills `out`. DataLoss if the source ends first.
  virtual absl::Status Read(uint64_t offset, std::span<char> out) const = 0;

  // Serves every request, in any order or all at once. Their `out`s do not
  // overlap, and after a failure hold anything. Worth overriding where each
  // read has a delay.
  virtual absl::Status ReadBatch(std::span<const ReadRequest> requests) const {
    for (const ReadRequest& request : requests) {
      absl::Status status = Read(request.offset, request.out);
      if (!status.ok()) return status;
    }
    return absl::OkStatus();
  }

  // Is asked often, so it must not wait. The answer may follow what the source
  // measures, but one that is remote gives a latency from the start.
  virtual ReadCosts Costs() const { return {}; }
};

// A file as a source. A pipe is first copied to a temporary file.
//
// There may be more of these than the process can hold open: once half of its
// descriptors are taken, further files are opened again whenever they are read.
// If such a file has been replaced or removed, that is FailedPrecondition.
absl::StatusOr<std::shared_ptr<const Source>> OpenFileSource(
    const std::string& path);

// The same for what `descriptor` is open on, which messages call `name`. The
// descriptor stays the caller's, and may be closed at once.
absl::StatusOr<std::shared_ptr<const Source>> OpenDescriptorSource(
    int descriptor, const std::string& name);

// Where tally writes a stream, such as a new archive, through a caller's own
// code. It is called from one thread at a time, and fails as a Source does.
class Sink {
 public:
  virtual ~Sink() = default;

  // What messages call it.
  virtual const std::string& name() const = 0;

  virtual absl::Status Append(std::string_view bytes) = 0;

  // Is called once, after the last byte of a stream that is whole.
  virtual absl::Status Finish() { return absl::OkStatus(); }
};

// Bytes that can be read only once and in order, as a pipe's can. It is called
// from one thread at a time, and fails as a Source does.
class Stream {
 public:
  virtual ~Stream() = default;

  // What messages call it.
  virtual const std::string& name() const = 0;

  // Puts some bytes at the start of `out` and tells how many: 0 at the end.
  virtual absl::StatusOr<size_t> Read(std::span<char> out) = 0;
};

}  // namespace v1
}  // namespace tally
