// A note: when a commit was made, and what its maker called it.

#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "format/status.h"

namespace tally::format {

inline constexpr size_t kMaxCommitLabelBytes = 255;

struct Note {
  int64_t seconds = 0;  // Since 1970.
  std::string label;    // Empty for none.

  friend bool operator==(const Note&, const Note&) = default;
};

std::string EncodeNote(const Note& note);
// Fails with Malformed.
absl::StatusOr<Note> DecodeNote(std::string_view payload);

}  // namespace tally::format
