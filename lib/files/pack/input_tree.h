// Describes and opens the files that are being packed.

#pragma once

#include <sys/stat.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "lib/files/common/owners.h"
#include "lib/files/common/path_resolver.h"
#include "lib/files/common/streams.h"
#include "lib/files/pack/input.h"
#include "lib/files/pack/pack.h"
#include "lib/support/base/content.h"
#include "lib/support/base/descriptor.h"
#include "lib/support/base/parallel.h"

namespace tally {

class InputTree;

// An input's content. Failures name the file.
class OpenInput final : public Content {
 public:
  enum class IfChanged {
    kFail,      // At the content's end, unless it is what was described.
    kContinue,  // With as many bytes as the file had when it was opened.
  };

  absl::StatusOr<Stretch> Next() override;

  // The file as it was opened.
  const struct stat& status() const { return status_; }
  // Once the end is reached: not OK if the file is not as it was described.
  const absl::Status& change() const { return change_; }
  // Once it has been read: whether its bytes begin as a compressed file's do.
  bool looks_compressed() const { return looks_compressed_; }

 private:
  friend class InputTree;

  OpenInput(const InputTree& tree, std::string path, Descriptor fd,
            const struct stat& status, const Input& input,
            IfChanged if_changed);
  void NoteChange();

  const InputTree& tree_;
  std::string path_;
  Descriptor fd_;
  struct stat status_;
  FileStamp described_;
  IfChanged if_changed_;
  bool unsized_;
  bool at_start_ = true;
  bool looks_compressed_ = false;
  FileContent file_;
  std::unique_ptr<Content> decompressed_;
  absl::Status change_;
};

// Thread-safe, where each thread brings its own resolver.
class InputTree {
 public:
  // The caller keeps `root` open, and the options and listener alive.
  InputTree(int root, const PackOptions& options, const Listener& listener,
            const Resources& resources)
      : root_(root),
        options_(options),
        listener_(listener),
        threads_(resources.threads),
        progress_(resources.progress) {}

  const PackOptions& options() const { return options_; }
  const FileSet& files() const { return options_.files; }
  const Listener& listener() const { return listener_; }
  PathResolver NewResolver() const { return PathResolver(root_); }

  // Returns Cancelled from the moment that the job is to stop. Callers check it
  // before they report a file's failure, which cancellation may have caused.
  absl::Status CheckCancelled() const;

  // Runs task(0) to task(count - 1) on all threads, neighbours on the same one.
  absl::Status ForEach(
      size_t count,
      const std::function<void(PathResolver&, size_t)>& task) const;

  // Fills in a listed input from the filesystem, or leaves it out if it is of a
  // kind that is not stored. A directory's handle is returned for listing, and
  // is not valid if it cannot be read. Failures name the file.
  absl::StatusOr<Descriptor> Describe(PathResolver& resolver, Input& input);

  // Sets a member's mode, mtime and owner.
  void SetMetadata(const struct stat& status, Member& member);

  absl::StatusOr<std::unique_ptr<OpenInput>> Open(
      PathResolver& resolver, const Input& input,
      OpenInput::IfChanged if_changed) const;

  // Whatever now has the input's name, for reading.
  absl::StatusOr<Descriptor> OpenDescriptor(PathResolver& resolver,
                                            const Input& input) const;

  // Up to `limit` bytes from the start of the file, as they are on disk.
  absl::StatusOr<std::string> ReadHead(PathResolver& resolver,
                                       const Input& input, size_t limit) const;

 private:
  absl::StatusOr<PathAt> Resolve(PathResolver& resolver, const Input& input,
                                 const std::string& path) const;
  absl::StatusOr<Descriptor> OpenAt(const PathAt& place, const Input& input,
                                    const std::string& path) const;
  bool Follows(const Input& input) const;
  bool Skips(const PathAt& place, const struct stat& status,
             const std::string& path) const;
  absl::Status DescribeExtras(const PathAt& place, const Descriptor& fd,
                              const struct stat& status,
                              const std::string& path, Member& member) const;

  int root_;
  const PackOptions& options_;
  const Listener& listener_;
  int threads_;
  Progress progress_;
  mutable std::atomic<bool> cancelled_ = false;
  Owners owners_;
};

}  // namespace tally
