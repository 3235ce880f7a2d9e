// All of an archive's I/O passes through Source and File. Their failures name
// the file.

#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "format/status.h"
#include "lib/include/tally/source.h"

namespace tally {

// A source that one thread may also write. Until Sync returns, a crash may
// lose, reorder or tear any write.
class File : public Source {
 public:
  virtual absl::Status Write(uint64_t offset, std::string_view bytes) = 0;
  virtual absl::Status Truncate(uint64_t size) = 0;
  virtual absl::Status Sync() = 0;
  // A pipe cannot be read back, and takes its writes in order.
  virtual bool is_pipe() const { return false; }
};

}  // namespace tally
