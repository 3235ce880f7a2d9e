// Authenticates all of an encrypted archive, also the parts that reading its
// commit would not touch.

#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <string_view>

#include "format/commit.h"
#include "format/frame.h"
#include "format/status.h"
#include "lib/store/read/archive.h"
#include "lib/store/recover/frames.h"

namespace tally {

// Every check passes if the archive is plain. The failures are DataLoss.
// Thread-safe.
class SealCheck {
 public:
  // Keeps a reference.
  explicit SealCheck(const Archive& archive) : archive_(archive) {}

  // Checks each tag in `bytes`, a frame whose checksums are right, under the id
  // in its envelope.
  absl::Status CheckFrame(const FoundFrame& frame, std::string_view bytes);

  // Whether the frames that a commit names are among those checked so far. With
  // `some_lost`, there may also be none at a place.
  absl::Status CheckNamed(const FoundCommit& found, bool some_lost) const;

  // The table may have changed since the archive was opened.
  absl::Status CheckKeyTable() const;

 private:
  absl::Status Altered(uint64_t offset, std::string_view what) const;

  const Archive& archive_;
  mutable std::mutex mutex_;
  std::map<uint64_t, format::FramePlace> checked_;  // By offset.
};

}  // namespace tally
