#include "lib/include/tally/source.h"

#include "lib/api/guard.h"
#include "lib/api/values.h"
#include "lib/support/io/disk_source.h"

namespace tally {
inline namespace v1 {

using OpenedSource = absl::StatusOr<std::shared_ptr<const Source>>;

OpenedSource OpenFileSource(const std::string& path) {
  return api::Guarded([&]() -> OpenedSource {
    RETURN_IF_ERROR(api::CheckFilePath(path));
    return OpenForReading(path, Reopening::kAllowed);
  });
}

OpenedSource OpenDescriptorSource(int descriptor, const std::string& name) {
  return api::Guarded(
      [&]() -> OpenedSource { return DuplicateForReading(descriptor, name); });
}

}  // namespace v1
}  // namespace tally
