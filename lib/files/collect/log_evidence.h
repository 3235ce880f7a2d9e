// Whether one text that begins with another is the same log.
//
// If they share a whole head, it is, unless two directories each have their
// own. But a header, or "backup ok", may be all that a log holds, and begin the
// next log too. So for a shorter text the names and times must agree as well.

#pragma once

#include <span>
#include <string>

#include "lib/files/collect/known_logs.h"
#include "lib/files/collect/log_file.h"

namespace tally {

// Whether `file` has the source or the inode that `log` had.
bool IsOwnFileOf(const LogFile& file, const KnownLog& log);

// `file` begins with all of `log`. `roots` are the stored paths of the
// operands.
bool MayContinue(const LogFile& file, const KnownLog& log,
                 std::span<const std::string> roots);

// `original` begins with all of `file`.
bool IsCopyOf(const LogFile& file, const LogFile& original);

// Tells whether `file` is a copy if `log` begins with all of it. `finished` is
// whether the log has been rotated.
bool MayBeCopyOf(const LogFile& file, const KnownLog& log, bool finished);

}  // namespace tally
