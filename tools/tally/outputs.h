// The files that commands create.

#pragma once

#include <sys/stat.h>

#include <string>

#include "tools/tally/status.h"

namespace tally::cli {

// These fail for "-": if standard output is a terminal, and always.
absl::Status RefuseTerminal(const std::string& path);
absl::Status RequireFile(const char* command, const std::string& path);

// Saves a file that --force is about to replace with an archive, if it is not
// empty and not an archive. `tally pack -f *.log` would destroy the first log.
class Backup {
 public:
  Backup() = default;
  Backup(const Backup&) = delete;
  Backup& operator=(const Backup&) = delete;
  // Removes the backup if the file has not been replaced after all.
  ~Backup();

  // Keeps the file as PATH.~1~, or under the first free number, and says so.
  // It also stays at `path`, so a failure or a crash takes nothing away.
  absl::Status Make(const std::string& path);

 private:
  std::string path_;
  std::string backup_;  // Empty if there is none.
  struct stat original_ = {};
};

// Adds to a failure that says a file exists.
absl::Status AdviseForce(const absl::Status& failure);

}  // namespace tally::cli
