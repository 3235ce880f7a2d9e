#include "lib/store/read/catalog_filter.h"

#include <algorithm>
#include <iterator>

#include "absl/time/time.h"

namespace tally {

CatalogFilter::CatalogFilter(const MemberSelection& selection)
    : prefixes_(selection.Prefixes()) {
  if (!selection.admits_all()) selections_.push_back(selection);
}

CatalogFilter CatalogFilter::Intersection(const CatalogFilter& other) const {
  CatalogFilter both = *this;
  std::ranges::copy(other.selections_, std::back_inserter(both.selections_));
  both.prefixes_.clear();
  for (const std::string& prefix : prefixes_) {
    std::ranges::move(other.PrefixesWithin(prefix),
                      std::back_inserter(both.prefixes_));
  }
  return both;
}

bool CatalogFilter::Admits(const Member& member) const {
  return std::ranges::all_of(selections_, [&](const MemberSelection& each) {
    return each.Admits(member.path, member.type == MemberType::kDirectory,
                       absl::FromUnixSeconds(member.mtime.seconds) +
                           absl::Nanoseconds(member.mtime.nanoseconds));
  });
}

std::vector<std::string> CatalogFilter::PrefixesWithin(
    std::string_view prefix) const {
  std::vector<std::string> within;
  for (const std::string& own : prefixes_) {
    if (prefix.starts_with(own)) return {std::string(prefix)};
    if (own.starts_with(prefix)) within.push_back(own);
  }
  return within;
}

}  // namespace tally
