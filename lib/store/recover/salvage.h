#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "lib/store/write/writer.h"
#include "lib/support/io/file.h"

namespace tally {

struct Salvaged {
  uint64_t members = 0;
  std::vector<std::string> lost;  // By path.
  // Those that it holds only as they were before their last change, by path.
  std::vector<std::string> outdated;
  // Whether there may be more of either, whose names are gone too.
  bool unaccounted = false;
};

// Packs into the empty file `out` every member of `source` that can still be
// read and checked. Needs no header, catalog or commit. Unless `options` set
// the parity, it is the default, or the source's if that is known and more.
absl::StatusOr<Salvaged> Salvage(const std::shared_ptr<const Source>& source,
                                 std::shared_ptr<File> out,
                                 WriteOptions options);

}  // namespace tally
