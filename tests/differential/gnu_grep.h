// The system's grep, run as cheaply as a process can be.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/support/base/descriptor.h"
#include "tests/common/scratch.h"

namespace tally::test {

class GnuGrep {
 public:
  GnuGrep();

  // Runs it in `directory`, in the C.UTF-8 locale and with `grep_colors`.
  // Nothing if it crashes or runs for seconds, as it does on some
  // back-references.
  std::optional<Outcome> Run(const std::string& directory,
                             const std::vector<std::string>& arguments,
                             const std::string& grep_colors = "") const;

 private:
  std::string path_;  // Looked up once.
  Descriptor out_;
  Descriptor err_;
};

}  // namespace tally::test
