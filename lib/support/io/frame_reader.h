#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

#include "format/frame.h"
#include "format/parity.h"
#include "lib/support/base/content.h"
#include "lib/support/io/caching_source.h"
#include "lib/support/io/file.h"
#include "lib/support/io/records.h"

namespace tally {

// The records of a frame that lies within `source`. The first record that fails
// its checksum makes it read the whole frame, once, and keep what parity
// restores.
class FrameReader final : public Records {
 public:
  FrameReader(std::shared_ptr<const Source> source,
              const format::FramePlace& place, Reporter mended)
      : source_(std::move(source)),
        remote_(CachingSource::Of(*source_)),
        place_(place),
        mended_(std::move(mended)) {}

  uint64_t body_bytes() const override { return place_.shape.body_bytes; }
  absl::Status ReadInto(std::span<const format::RecordPlace> places, char* room,
                        std::span<std::string_view> payloads) const override;
  absl::StatusOr<std::string> ReadFirst(uint64_t likely_bytes) const override;
  absl::Status ReadBody(std::span<char> out) const override;
  absl::Status Blame(uint64_t offset,
                     const absl::Status& failure) const override;

  bool remote() const override { return remote_ != nullptr; }
  ReadCosts costs() const override { return source_->Costs(); }
  bool InMemory(ByteRange range) const override;
  absl::StatusOr<PinnedChunks> Prefetch(
      std::span<const ByteRange> ranges) const override;

 private:
  using Patches = std::vector<format::Patch>;

  // One try at reading some records.
  struct Attempt {
    std::shared_ptr<const Patches> patches;  // Null until there is damage.
    absl::Status bad_sector;                 // The first that it met.
  };

  // Runs `read(attempt)`, and if that meets damage, again with the patches.
  template <typename ReadRecords>
  absl::Status WithMending(const ReadRecords& read) const;
  // Patches that are newer than `tried`, or null if there are none to be had.
  absl::StatusOr<std::shared_ptr<const Patches>> FindPatches(
      const std::shared_ptr<const Patches>& tried) const;
  // The offsets are the source's.
  absl::Status Fetch(std::span<const ReadRequest> requests,
                     Attempt& attempt) const;
  // This one is the body's.
  absl::Status Fetch(uint64_t offset, std::span<char> out,
                     Attempt& attempt) const;
  ByteRange InSource(ByteRange of_body) const;

  const std::shared_ptr<const Source> source_;
  const CachingSource* const remote_;
  const format::FramePlace place_;
  const Reporter mended_;

  mutable std::atomic<bool> patched_ = false;  // Spares sound reads the lock.
  mutable std::atomic<bool> reported_ = false;
  mutable std::mutex mutex_;  // Guards all below.
  mutable std::shared_ptr<const Patches> patches_;
  // A sector that was bad may be readable later, so patches that were found
  // around one are not final.
  mutable int searches_left_ = 3;
};

}  // namespace tally
