// A range of one member's bytes or lines, read without the rest.

#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "lib/include/tally/content.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/content.h"
#include "lib/support/base/parallel.h"

namespace tally {

// The catalog has the bytes and the newlines of each extent, so only the pieces
// that the range touches are opened. For one thread.
class RangeContent final : public Content {
 public:
  // `archive` and `member` must outlive this.
  RangeContent(const Archive& archive, const Member& member, ContentRange range,
               const Resources& resources)
      : archive_(archive),
        member_(member),
        range_(range),
        progress_(resources.progress),
        options_{.threads = resources.threads, .memory = resources.memory / 2} {
  }

  absl::StatusOr<Stretch> Next() override;

  // Any failure that Next met and that is not this member's alone.
  absl::Status Finish() const { return fatal_; }

 private:
  bool of_lines() const { return range_.unit == ContentRange::Unit::kLines; }

  absl::StatusOr<Stretch> NextStretch();
  absl::StatusOr<uint64_t> CountLines() const;
  // Both read some of the present extent, which may be nothing, and advance.
  absl::StatusOr<Stretch> ReadBytes();
  absl::StatusOr<Stretch> ReadLines();

  const Archive& archive_;
  const Member& member_;
  ContentRange range_;  // What is left of it.
  const Progress progress_;
  const ReadOptions options_;

  size_t extent_ = 0;
  uint64_t before_ = 0;  // The bytes or the newlines before that extent.
  Texts bytes_;
  std::string lines_;
  absl::Status fatal_;
};

}  // namespace tally
