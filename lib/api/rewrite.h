#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "lib/api/job.h"
#include "lib/store/read/archive.h"
#include "lib/store/write/writer.h"
#include "lib/support/io/disk_file.h"

namespace tally::api {

// An archive that is open under the writers' lock, and the empty file that
// takes its place once it is published.
struct Rewrite {
  // NotFound if there is no such archive. `write` inherits its keys.
  static absl::StatusOr<Rewrite> Begin(const std::string& archive,
                                       WriteOptions& write, Job& job);

  // Tells the job if `out`, which is complete, lacks key slots of `old`.
  void ReportDroppedKeys(Job& job) const;

  std::shared_ptr<NewFile> out;
  std::unique_ptr<Archive> old;
};

}  // namespace tally::api
