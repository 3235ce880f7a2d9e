// The commits of an archive, taken together.

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "format/commit.h"
#include "format/status.h"
#include "lib/store/read/archive.h"
#include "lib/store/read/catalog_layer.h"
#include "lib/support/base/content.h"

namespace tally {

using CatalogLayers = std::vector<std::shared_ptr<const CatalogLayer>>;

// How many catalogs, the oldest, two commits of one file have in common.
size_t SharedCatalogs(const format::Commit& a, const format::Commit& b);

// An archive's commit and some before it. Refers to the archive. Thread-safe.
class History {
 public:
  static constexpr uint64_t kAll = std::numeric_limits<uint64_t>::max();

  // Reads the last `most` commits, at least one. A damaged one is a failure,
  // unless `lost` is given: that hears of it, and the history begins after it.
  static absl::StatusOr<History> Read(const Archive& latest,
                                      uint64_t most = kAll,
                                      const Reporter& lost = nullptr);

  const Archive& latest() const { return *latest_; }
  // Oldest first. Their numbers are consecutive.
  std::span<const format::Commit> commits() const { return commits_; }

  // Every segment that a commit names, by id, with a weight of 1 for each
  // piece.
  const std::vector<format::SegmentEntry>& segments() const {
    return segments_;
  }

  // Gets a commit and its catalogs. The commit before has the first `shared`.
  using CatalogVisitor =
      std::function<absl::Status(const format::Commit& commit,
                                 const CatalogLayers& layers, size_t shared)>;
  // Visits the commits in order. Each catalog is opened once.
  absl::Status ForEachCatalog(const CatalogVisitor& visit) const;

 private:
  explicit History(const Archive& latest) : latest_(&latest) {}

  absl::Status ListSegments();

  const Archive* latest_;
  std::vector<format::Commit> commits_;
  std::vector<format::SegmentEntry> segments_;
};

}  // namespace tally
