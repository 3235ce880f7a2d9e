#pragma once

#include <cstddef>
#include <functional>
#include <memory>

#include "format/status.h"
#include "lib/include/tally/query.h"
#include "lib/store/read/archive.h"

namespace tally {

// Archives in order, each opened when it is first needed.
struct ArchiveList {
  size_t size = 0;
  // Thread-safe. Gives the same commit for an index each time. An archive
  // that no caller holds may lose its caches.
  std::function<absl::StatusOr<std::shared_ptr<const Archive>>(size_t)> open;

  // Set if `open` gives subsets with exact weights, for which it lists their
  // members. Gives the same subsets without.
  decltype(open) open_unweighed = nullptr;

  // The share of the segments that a question is to add up.
  Part part = {};

  ArchiveList Unweighed() const {
    return {size, open_unweighed ? open_unweighed : open, nullptr, part};
  }
};

// Refers to `archive`.
inline ArchiveList ListOfOne(const Archive& archive) {
  std::shared_ptr<const Archive> unowned(&archive, [](const Archive*) {});
  return {1, [unowned](size_t) { return unowned; }};
}

}  // namespace tally
