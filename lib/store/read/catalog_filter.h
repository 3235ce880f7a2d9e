// The members that a subset of an archive keeps.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "format/member.h"
#include "lib/include/tally/selection.h"

namespace tally {

// Admits what each of some selections does: at first, all. Thread-safe.
class CatalogFilter {
 public:
  CatalogFilter() = default;
  explicit CatalogFilter(const MemberSelection& selection);

  CatalogFilter Intersection(const CatalogFilter& other) const;

  bool admits_all() const { return selections_.empty(); }
  bool Admits(const Member& member) const;

  // The admitted paths that begin with `prefix` begin with one of these. They
  // are sorted, and none begins another.
  std::vector<std::string> PrefixesWithin(std::string_view prefix) const;

 private:
  std::vector<MemberSelection> selections_;
  std::vector<std::string> prefixes_ = {""};
};

}  // namespace tally
