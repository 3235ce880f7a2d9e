#include "lib/api/rewrite.h"

#include <cerrno>

#include "lib/api/values.h"

namespace tally::api {

absl::StatusOr<Rewrite> Rewrite::Begin(const std::string& archive,
                                       const ChangeOptions& options, Job& job) {
  Rewrite rewrite;
  ASSIGN_OR_RETURN(
      rewrite.out,
      CreateFile(archive, {.replace = true, .lock = options.lock}, job));
  if (rewrite.out->replaced() == nullptr) return SystemError(archive, ENOENT);
  ASSIGN_OR_RETURN(rewrite.old, Archive::Open(rewrite.out->replaced(),
                                              {.mended = job.notices()}));
  return rewrite;
}

}  // namespace tally::api
