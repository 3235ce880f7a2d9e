// Puts the new lines of logs in their members.

#pragma once

#include <cstdint>
#include <string>
#include <utility>

#include "lib/files/collect/find_logs.h"
#include "lib/files/collect/known_logs.h"
#include "lib/files/collect/log_file.h"
#include "lib/files/collect/match_logs.h"
#include "lib/files/pack/input_tree.h"
#include "lib/include/tally/source.h"
#include "lib/store/write/writer.h"

namespace tally {

// Changes nothing for a log that has nothing new. Before the first text that it
// stores, it folds the old segments that are due.
class LogWriter {
 public:
  // `incoming` is about how many bytes are to come.
  LogWriter(InputTree& tree, const KnownLogs& known, LogReader& reader,
            Writer& writer, uint64_t incoming, Reporter notice,
            LogFailure failed)
      : tree_(tree),
        known_(known),
        reader_(reader),
        writer_(writer),
        incoming_(incoming),
        notice_(std::move(notice)),
        failed_(std::move(failed)) {}

  absl::Status Put(const LogMatch& match);

  // Adds all of `stream` to the end of the member at `path`, as whole lines.
  absl::Status PutStream(Stream& stream, const std::string& path);

 private:
  // A member, and the state that it is to have.
  struct Log {
    Member member;
    LogState state;
  };

  absl::StatusOr<Log> NewLog(const LogMatch& match) const;
  absl::StatusOr<Log> StreamLog(const std::string& path) const;
  absl::Status RefuseConflicts(const std::string& path) const;
  absl::Status AppendFile(const LogMatch& match, Log& log);
  // Tells whether there was any text.
  absl::StatusOr<bool> AppendLines(LogLines& lines, Log& log);
  absl::Status Save(Log log);

  InputTree& tree_;
  const KnownLogs& known_;
  LogReader& reader_;
  Writer& writer_;
  const uint64_t incoming_;
  const Reporter notice_;
  const LogFailure failed_;
  bool folded_ = false;
};

}  // namespace tally
