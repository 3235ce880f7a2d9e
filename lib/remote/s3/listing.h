// The keys in a bucket.

#pragma once

#include <string>
#include <vector>

#include "format/status.h"
#include "lib/remote/http/connections.h"
#include "lib/remote/s3/service.h"

namespace tally::remote {

// All those that begin with `prefix.key`, in byte order, by as many pages of
// ListObjectsV2 as it takes. A listing that may be incomplete is Unavailable.
absl::StatusOr<std::vector<std::string>> ListKeys(S3Service& service,
                                                  Connections& connections,
                                                  int retries,
                                                  const S3Path& prefix);

}  // namespace tally::remote
