// The flags that the reading commands share, and those that the writing ones
// do.

#pragma once

#include <memory>
#include <string>

#include "lib/archive/archive.h"
#include "lib/write/writer.h"
#include "tools/tally/command.h"

namespace tally::cli {

// --at.
class ReadFlags {
 public:
  void Declare(Arguments& arguments);
  // Whether damage that parity mends is reported on standard error.
  enum class Mending { kWarn, kSilent };
  absl::StatusOr<std::unique_ptr<Archive>> Open(
      const std::string& path, Mending mending = Mending::kWarn) const;

 private:
  OpenOptions options_;
};

// --parity.
class WriteFlags {
 public:
  void Declare(Arguments& arguments);
  WriteOptions Options(format::Operation operation,
                       const Resources& resources) const;

 private:
  WriteOptions options_;
};

}  // namespace tally::cli
