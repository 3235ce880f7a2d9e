// The new lines of logs, from the filesystem into an archive. docs/logs.md says
// what is promised. A pass goes through these files in order:
//
//   find_logs    names and examines the files, through log_file
//   known_logs   reads what the archive records of its logs, through log_state
//   match_logs   gives each file its log, by log_evidence and log_prefix
//   log_writer   appends the text that log_lines gives, after fold_logs

#pragma once

#include "lib/files/pack/pack.h"
#include "lib/store/write/writer.h"
#include "lib/support/base/listener.h"

namespace tally {

enum class LogPass {
  kSettled,
  // Files were rotated meanwhile, so lines may have been missed. What has been
  // put is right, and another pass finds the rest.
  kUnsettled,
};

// Puts the lines in `writer`, and does not commit. Unless it is the `last`, a
// pass that is unsettled leaves its warnings to the next.
absl::StatusOr<LogPass> CollectPass(const PackOptions& options, bool last,
                                    const Listener& listener, Writer& writer);

}  // namespace tally
