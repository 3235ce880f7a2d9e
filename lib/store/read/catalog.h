// The live members of one commit.

#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/member.h"
#include "format/status.h"
#include "lib/store/read/catalog_filter.h"
#include "lib/support/base/content.h"

namespace tally {

class CatalogLayer;

// A member that refers to a piece.
struct PieceUser {
  uint32_t piece = 0;
  Member member;
};

// Each change has a catalog layer, and a later layer's entry for a path hides
// the earlier ones. Reads pages on demand. Thread-safe.
//
// A damaged page fails a call, unless the call is given `lost`. Then that hears
// of the page, and the call leaves out the paths that the page could hold.
class Catalog {
 public:
  // A failure stops the visits and is returned.
  using Visitor = std::function<absl::Status(Member)>;

  // Oldest first.
  explicit Catalog(std::vector<std::shared_ptr<const CatalogLayer>> layers);

  // The same catalog, less the members that `filter` does not admit. It reads
  // only the pages that can hold the others.
  Catalog Filtered(const CatalogFilter& filter) const;
  const CatalogFilter& filter() const { return filter_; }
  // The share of the pages that a listing reads. 1 if that cannot be told.
  double ListedShare() const;

  absl::StatusOr<std::optional<Member>> Find(std::string_view path) const;

  // Visits the members whose paths begin with `prefix`, in byte order of path.
  absl::Status ForEach(std::string_view prefix, const Visitor& visit,
                       const Reporter& lost = nullptr) const;
  absl::StatusOr<std::vector<Member>> All() const;

  // The plain() members whose content is one of `pieces` (ascending) of a
  // segment, by piece and then path. Reads only those members' pages.
  absl::StatusOr<std::vector<PieceUser>> Users(
      SegmentId segment, std::span<const uint32_t> pieces,
      const Reporter& lost = nullptr) const;

  // The members that are not plain(), by path. Reads only their pages.
  absl::StatusOr<std::vector<Member>> Irregular(
      const Reporter& lost = nullptr) const;

  // As ForEach, but over the layers from `first_layer` on, with removals,
  // and whatever the filter.
  absl::Status ForEachEntry(std::string_view prefix, size_t first_layer,
                            const Visitor& visit,
                            const Reporter& lost = nullptr) const;

  // As Find, likewise.
  absl::StatusOr<std::optional<Member>> FindEntry(std::string_view path,
                                                  size_t first_layer) const;

 private:
  // CatalogLayer::Prefetch, for all the layers in one round.
  absl::Status Prefetch(bool small_whole) const;
  // The live members on some pages of a layer for which `wanted` holds.
  absl::Status CollectLive(size_t layer, std::span<const uint32_t> pages,
                           const std::function<bool(const Member&)>& wanted,
                           const Reporter& lost,
                           std::vector<Member>& found) const;

  std::vector<std::shared_ptr<const CatalogLayer>> layers_;
  CatalogFilter filter_;
};

}  // namespace tally
