#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

#include "format/frame.h"
#include "format/parity.h"
#include "lib/support/base/content.h"
#include "lib/support/io/file.h"
#include "lib/support/io/records.h"

namespace tally {

// Fills `out`, with zeros for the sectors that the device cannot read, so that
// parity may restore them. Fails if the source ends first.
absl::Status ReadAroundFaults(const Source& source, uint64_t offset,
                              std::span<char> out);

absl::StatusOr<std::string> ReadAroundFaults(const Source& source,
                                             uint64_t offset, uint64_t size);

// The records of a frame that lies within `source`. The first record that fails
// its checksum makes it read the whole frame, once, and keep what parity
// restores.
class FrameReader final : public Records {
 public:
  FrameReader(std::shared_ptr<const Source> source,
              const format::FramePlace& place, Reporter mended)
      : source_(std::move(source)), place_(place), mended_(std::move(mended)) {}

  uint64_t body_bytes() const override { return place_.shape.body_bytes; }
  absl::Status ReadInto(uint64_t offset, std::span<char> out) const override;
  absl::StatusOr<std::string> Read(uint64_t offset) const override;
  absl::Status Blame(uint64_t offset,
                     const absl::Status& failure) const override;

 private:
  // Runs `attempt`, and if that fails, again with the patches.
  template <typename Attempt>
  absl::Status WithMending(const Attempt& attempt) const;
  void FindPatches() const;
  // A failed read that patches may make up for goes to `fault`.
  absl::Status Fetch(uint64_t offset, std::span<char> out,
                     absl::Status& fault) const;
  absl::Status FetchChecked(uint64_t offset, std::span<char> out,
                            absl::Status& fault) const;
  absl::Status CheckBounds(uint64_t offset, uint64_t size) const;

  const std::shared_ptr<const Source> source_;
  const format::FramePlace place_;
  const Reporter mended_;

  mutable std::mutex mutex_;  // Held while the patches are found.
  mutable std::atomic<bool> patched_ = false;
  mutable std::atomic<bool> reported_ = false;
  mutable std::vector<format::Patch> patches_;  // Constant once patched_.
};

}  // namespace tally
