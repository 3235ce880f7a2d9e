// The members that one change adds, replaces and removes, and the catalog that
// records them.

#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "lib/store/read/archive.h"
#include "lib/store/write/appender.h"

namespace tally {

// How many of the newest catalogs a new one of `entries` takes in. Each that
// stays is over twice the size of the next, so there are few, and an entry is
// rewritten a logarithmic number of times.
size_t CatalogsToFold(const std::vector<format::CatalogEntry>& catalogs,
                      uint64_t entries);

class Changes {
 public:
  // A move gives a member's bytes a new place, and is not counted as a change.
  enum class Kind { kChange, kMove };

  // `base` is null for a new archive. `changed` may be empty.
  Changes(const Archive* base, PathVisitor changed)
      : base_(base), changed_(std::move(changed)) {}

  absl::StatusOr<std::optional<Member>> Find(std::string_view path) const;

  // Records a member, or a removal. Returns the member that it displaces.
  absl::StatusOr<std::optional<Member>> Put(Member member, Kind kind);

  // Whether any member now differs from the base.
  bool any() const { return differing_ > 0; }

  // Visits the members that this change has put, in no order.
  void ForEachPut(const std::function<void(const Member&)>& visit) const;

  // Appends the catalog, and fills in the commit's catalogs and member counts.
  absl::Status Write(uint32_t page_members, Appender& appender,
                     format::Commit& commit) const;

 private:
  struct Entry {
    Member member;
    bool in_base = false;  // Whether the base has a member at its path.
    bool differs = false;  // From the base, so that the catalog must have it.
    bool counted = false;  // As added, replaced or removed.
  };

  absl::StatusOr<std::optional<Member>> FindInBase(std::string_view path) const;
  // `slot` is new, or holds this change's earlier entry for the same path.
  void Store(Entry entry, Entry& slot);
  std::vector<const Member*> CountInto(format::Commit& commit) const;

  const Archive* const base_;
  const PathVisitor changed_;
  std::deque<Entry> entries_;
  // The keys point into the entries.
  absl::flat_hash_map<std::string_view, Entry*> by_path_;
  uint64_t differing_ = 0;
};

}  // namespace tally
