// A change to an archive in the filesystem, up to the point where it is durable
// and has its name.

#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>

#include "lib/store/write/writer.h"
#include "lib/support/base/listener.h"
#include "lib/support/io/disk_file.h"

namespace tally {

// If it is dropped unfinished, it leaves the old archive or no file. For use
// from one thread.
class ArchiveChange {
 public:
  static absl::StatusOr<ArchiveChange> Create(std::shared_ptr<NewFile> file,
                                              const WriteOptions& options);

  // `file` is an archive, whose lock the caller holds.
  static absl::StatusOr<ArchiveChange> Update(std::shared_ptr<File> file,
                                              const WriteOptions& options);

  Writer& writer() { return *writer_; }

  // Commits. First it folds an old archive's small segments, and afterwards it
  // names a new one.
  absl::StatusOr<format::Commit> Finish();

 private:
  ArchiveChange(std::unique_ptr<Writer> writer, std::shared_ptr<NewFile> file)
      : writer_(std::move(writer)), new_file_(std::move(file)) {}

  std::unique_ptr<Writer> writer_;
  std::shared_ptr<NewFile> new_file_;  // Null for an old archive.
};

// Puts members in a writer, and does not commit.
using Filler = std::function<absl::Status(Writer&)>;

// Writes a new archive, which appears only if all goes well.
absl::StatusOr<format::Commit> FillArchive(std::shared_ptr<NewFile> file,
                                           const WriteOptions& options,
                                           const Filler& fill);

// Changes an archive, or creates it. If another process creates it meanwhile,
// `fill` runs again on that one, unless it is kOnce: it drains a pipe.
enum class Fills { kOnce, kAgain };
absl::StatusOr<format::Commit> GrowArchive(const std::string& path,
                                           const WriteOptions& options,
                                           const Reporter& waiting, Fills fills,
                                           const Filler& fill);

}  // namespace tally
