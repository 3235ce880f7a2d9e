// Whether one text that begins with another is the same log.
//
// If they share a whole head that shows a time, it is, unless two directories
// each have their own. But a header, or "backup ok", may be all that a log
// holds, and begin the next log too; and a job may print the same pages each
// day. So for other texts the names and times must agree as well.

#pragma once

#include <span>
#include <string>

#include "lib/files/collect/known_logs.h"
#include "lib/files/collect/log_file.h"

namespace tally {

// Whether another log could well begin with the same head.
bool MayRecur(const LogFile& file);

// Whether `file` has the source or the inode that `log` had.
bool IsOwnFileOf(const LogFile& file, const KnownLog& log);

// `file` begins with all of `log`, and its end is known. Tells whether it is
// the log's own file, rotated, where the text alone would leave a doubt.
bool WasRenamedFrom(const LogFile& file, const KnownLog& log);

// `file` begins with all of `log`. `roots` are the stored paths of the
// operands.
bool MayContinue(const LogFile& file, const KnownLog& log,
                 std::span<const std::string> roots);

// `file` begins with all of `log`, and its end is known. Tells whether it is a
// later log with the same few lines.
bool RepeatsFinishedLog(const LogFile& file, const KnownLog& log);

// Whether each is the log of a date, so that neither is rotated to the other.
bool AreBothDated(const LogFile& a, const LogFile& b);

// `original` begins with all of `file`.
bool IsCopyOf(const LogFile& file, const LogFile& original);

// Tells whether `file` is a copy if `log` begins with all of it. `finished` is
// whether the log has been rotated.
bool MayBeCopyOf(const LogFile& file, const KnownLog& log, bool finished);

}  // namespace tally
