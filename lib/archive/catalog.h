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
#include "lib/io/records.h"

namespace tally {

class CatalogLayer;

// A member that refers to a piece.
struct PieceUser {
  uint32_t piece = 0;
  Member member;
};

// Lays each change's catalog over those before it. Reads pages on demand.
// Thread-safe.
class Catalog {
 public:
  // A failure stops the visits and is returned.
  using Visitor = std::function<absl::Status(Member)>;

  // Oldest first.
  explicit Catalog(std::vector<std::shared_ptr<const CatalogLayer>> layers);

  absl::StatusOr<std::optional<Member>> Find(std::string_view path) const;

  // Visits the members whose paths begin with `prefix`, in byte order of path.
  absl::Status ForEach(std::string_view prefix, const Visitor& visit) const;
  absl::StatusOr<std::vector<Member>> All() const;

  // The plain() members whose content is one of `pieces` (ascending) of a
  // segment, by piece and then path. Reads only those members' pages.
  absl::StatusOr<std::vector<PieceUser>> Users(
      SegmentId segment, std::span<const uint32_t> pieces) const;

  // The members that are not plain(), by path. Reads only their pages.
  absl::StatusOr<std::vector<Member>> Irregular() const;

  // As ForEach, but over the layers from `first_layer` on, and with removals.
  absl::Status ForEachEntry(std::string_view prefix, size_t first_layer,
                            const Visitor& visit) const;

 private:
  absl::StatusOr<std::optional<Member>> FindEntry(std::string_view path,
                                                  size_t first_layer) const;

  std::vector<std::shared_ptr<const CatalogLayer>> layers_;
};

}  // namespace tally
