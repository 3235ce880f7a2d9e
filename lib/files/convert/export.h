// Members, into an archive of another format.

#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "lib/files/common/compression.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/listener.h"
#include "lib/support/base/parallel.h"
#include "lib/support/io/file.h"

namespace tally {

struct ExportFormat {
  enum class Container { kTar, kZip };

  Container container = Container::kTar;
  std::optional<Compression> compression;  // Of a tar.

  // By its suffix, such as ".tar.xz" or ".zip". "-" is a plain tar.
  static absl::StatusOr<ExportFormat> ForPath(std::string_view path);
};

// Writes `members`, which are in path order, to the empty file `out`. Those
// that extraction would refuse are errors for the listener, and are left out.
// Fails at a damaged member, and then writes no ending.
absl::Status Export(const Archive& archive, std::vector<Member> members,
                    ExportFormat format, const Resources& resources,
                    const Listener& listener, File& out);

}  // namespace tally
