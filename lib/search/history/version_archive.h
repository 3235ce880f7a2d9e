// The versions that a search of history must look at, as the members of one
// commit that exists only in memory. An ordinary search of that decodes each
// segment and matches each content once, however many commits have them.

#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "format/status.h"
#include "lib/include/tally/search.h"
#include "lib/search/history/folds.h"
#include "lib/search/pattern/matcher.h"
#include "lib/store/read/archive.h"
#include "lib/store/read/versions.h"
#include "lib/support/base/parallel.h"

namespace tally {

class VersionArchive {
 public:
  // Takes the files of `latest` and of the commits before it that its catalog's
  // filter and the request's admit, less those that the index rules out.
  // `problem` hears of damage that it can go on past.
  static absl::StatusOr<VersionArchive> Make(const Archive& latest,
                                             const SearchRequest& request,
                                             const Matcher& matcher,
                                             const Resources& resources,
                                             const Reporter& problem);

  // Its members have names of their own, which no filter applies to.
  const std::shared_ptr<const Archive>& archive() const { return archive_; }
  const Version& VersionNamed(std::string_view name) const {
    return versions_[by_name_.at(ToAbsl(name))];
  }

 private:
  VersionArchive() = default;

  absl::Status Assemble(const History& history, const Folds& folds);

  std::vector<Version> versions_;
  absl::flat_hash_map<std::string, size_t> by_name_;
  std::shared_ptr<const Archive> archive_;
};

}  // namespace tally
