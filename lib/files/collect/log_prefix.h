// How far a file's lines are those of a member.

#pragma once

#include <cstdint>

#include "lib/files/collect/known_logs.h"
#include "lib/files/collect/log_file.h"
#include "lib/store/read/archive.h"

namespace tally {

struct CommonLogPrefix {
  bool whole_file = false;
  bool whole_member = false;
  bool member_damaged = false;  // Then the rest tells of the bytes before.

  // The first line that differs, if one does.
  uint64_t member_offset = 0;
  uint64_t file_offset = 0;  // Or where the file goes on after the NULs in it.
  bool at_nuls = false;
  // Whether the lines before it were written at different times, which those of
  // a header that two logs share are not.
  bool spans_time = false;
};

// Compares their bytes, and reads little more than they have in common.
absl::StatusOr<CommonLogPrefix> FindCommonPrefix(LogReader& reader,
                                                 const LogFile& file,
                                                 const Archive& archive,
                                                 const KnownLog& log);

}  // namespace tally
