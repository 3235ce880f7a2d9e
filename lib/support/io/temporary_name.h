// Files that must not outlast the process unless they are finished.

#pragma once

#include <sys/types.h>

#include <memory>
#include <string>
#include <string_view>

#include "format/status.h"
#include "lib/support/base/descriptor.h"

namespace tally {

inline constexpr std::string_view kTemporaryPrefix = ".tally-partial-";

// A fresh path in a directory. Whatever is at the path goes when this does,
// or at the public RemoveTemporaryFiles.
class TemporaryName {
 public:
  enum class Overwrite { kNo, kYes };

  explicit TemporaryName(const std::string& directory);
  TemporaryName(const TemporaryName&) = delete;
  TemporaryName& operator=(const TemporaryName&) = delete;
  ~TemporaryName();

  const std::string& path() const { return path_; }

  // Returns an errno value.
  int MoveTo(const std::string& target, Overwrite overwrite) const;

 private:
  const std::string path_;
};

struct PendingFile {
  Descriptor descriptor;
  // Null where the filesystem can hold a file with no name.
  std::unique_ptr<TemporaryName> name;
};

absl::StatusOr<PendingFile> CreatePendingFile(const std::string& directory,
                                              mode_t mode);

// Names a file that has no name. Returns an errno value.
int LinkDescriptor(int fd, const std::string& path);

std::string DirectoryOf(const std::string& path);

// $TMPDIR, or /tmp.
std::string ScratchDirectory();

}  // namespace tally
