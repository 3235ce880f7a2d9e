#include "lib/api/file_set.h"

#include <sys/stat.h>

#include <utility>

#include "lib/api/guard.h"
#include "lib/api/values.h"
#include "lib/files/convert/decompress.h"

namespace tally::api {

absl::StatusOr<PackOptions> PackOptionsOf(FileSet files) {
  if (files.paths.empty() && !files.listed && !files.stream) {
    return absl::InvalidArgumentError("no paths given");
  }
  RETURN_IF_ERROR(CheckFilePaths(files.paths));
  if (files.listed) RETURN_IF_ERROR(CheckFilePaths(*files.listed));
  RETURN_IF_ERROR(CheckFilePaths({files.directory, files.stream_name}));
  if (files.stream) {
    ASSIGN_OR_RETURN(files.stream, GuardStream(files.stream));
  }
  RETURN_IF_ERROR(CheckPrefix(files.prefix));
  return PackOptions{std::move(files), Decompress};
}

void NoteArchiveFile(const std::string& archive, PackOptions& options) {
  struct stat status;
  const int result = archive.empty()
                         ? fstat(options.files.sink_descriptor, &status)
                         : stat(archive.c_str(), &status);
  if (result == 0 && S_ISREG(status.st_mode)) options.archive = status;
}

}  // namespace tally::api
