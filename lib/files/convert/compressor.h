#pragma once

#include <memory>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "lib/include/tally/convert.h"
#include "lib/support/io/file.h"

namespace tally {

// Compresses a tar, with a checksum, as its format says. If it is dropped
// before Close, the stream has no ending.
class Compressor {
 public:
  // `file` is empty, and outlives the result.
  static absl::StatusOr<std::unique_ptr<Compressor>> Open(ExportFormat format,
                                                          File& file);
  virtual ~Compressor() = default;

  virtual absl::Status Write(std::string_view bytes) = 0;
  virtual absl::Status Close() = 0;
};

}  // namespace tally
