// Cuts a content into pieces.

#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "lib/support/base/buffer.h"
#include "lib/support/base/content.h"

namespace tally {

struct Cut {
  std::string_view bytes;  // Empty only if the content has nothing but a hole.
  uint64_t offset = 0;
  uint64_t hole_before = 0;
  bool last = false;
  uint64_t hole_after = 0;  // Of the last one.
};

// Where a content is cut depends on its bytes and holes alone, so a log that
// has grown shares its first pieces with what it was.
class Cutter {
 public:
  // Bytes between holes stay whole up to `capacity`. More are cut every
  // `piece_bytes` or less, after a newline if one is near.
  Cutter(uint32_t piece_bytes, uint32_t capacity)
      : piece_bytes_(piece_bytes), capacity_(capacity) {}

  // Gives each cut in order. The bytes last for the call. Stops at any failure.
  // A content too large for the format is one, about `name`.
  absl::Status Run(Content& content, std::string_view name,
                   const std::function<absl::Status(const Cut&)>& take);

 private:
  const uint32_t piece_bytes_;
  const uint32_t capacity_;
  Buffer<char> staging_;
};

}  // namespace tally
