// What a collected member records of its log's file, in the attribute
// "tally.log". spec/format.md has the bytes.

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "format/member.h"

namespace tally {

// A log is known by its head, which is its first bytes after any NULs, and by
// the window before the offset that has been reached. The head's first bytes
// are its key.
inline constexpr size_t kLogKeyBytes = 32;
inline constexpr size_t kLogHeadBytes = 4 << 10;
inline constexpr size_t kLogWindowBytes = 64 << 10;

// Offsets are in the file, after decompression. They differ from the member's
// by the NULs that were left out.
struct LogState {
  bool from_stream = false;  // Then only the next three fields are set.
  // Of the member.
  uint64_t size = 0;
  uint64_t newlines = 0;
  bool ends_line = false;

  bool rotated = false;         // It was last seen in a rotated file.
  bool began_unmarked = false;  // It was first seen under its source's name.
  uint64_t name_bytes = 0;      // Of the member's path, less its prefix.
  uint64_t start = 0;           // Where the member begins. 0 but after a crash.
  uint64_t offset = 0;          // Where it ends.
  uint32_t head_bytes = 0;
  uint32_t key_hash = 0;
  uint64_t head_hash = 0;
  uint64_t window_hash = 0;
  uint64_t inode = 0;  // Only a hint: it settles ties.
  // Of the files that were found to hold nothing more. Ascending.
  std::vector<uint64_t> stamps;

  // Whether another log could well have the same text by chance.
  bool is_short() const { return head_bytes < kLogHeadBytes; }

  friend bool operator==(const LogState&, const LogState&) = default;
};

uint32_t LogKeyHash(std::string_view head);

// Nothing if `member` is not a collected log, or has been altered since.
std::optional<LogState> LogStateOf(const Member& member);
void SetLogState(const LogState& state, Member& member);

}  // namespace tally
