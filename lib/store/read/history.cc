#include "lib/store/read/history.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/store/read/find_commit.h"
#include "lib/support/io/bad_sectors.h"

namespace tally {

size_t SharedCatalogs(const format::Commit& a, const format::Commit& b) {
  constexpr auto kFrame = &format::CatalogEntry::frame;
  return std::ranges::mismatch(a.catalogs, b.catalogs, {}, kFrame, kFrame).in1 -
         a.catalogs.begin();
}

absl::StatusOr<History> History::Read(const Archive& latest, uint64_t most,
                                      const Reporter& lost) {
  History history(latest);
  std::vector<format::Commit>& commits = history.commits_;
  commits.push_back(latest.commit());
  while (commits.size() < most && !commits.back().first()) {
    absl::StatusOr<FoundCommit> found =
        FindPreviousCommit(latest.frames(), commits.back());
    if (lost && IsLocalFault(found.status())) {
      lost(WithMessage(
          found.status(),
          absl::StrCat(found.status().message(), "; the commits before ",
                       commits.back().number, " are lost")));
      break;
    }
    RETURN_IF_ERROR(found.status());
    commits.push_back(std::move(found->commit));
  }
  std::ranges::reverse(commits);
  RETURN_IF_ERROR(history.ListSegments());
  return history;
}

absl::Status History::ListSegments() {
  std::map<SegmentId, format::SegmentEntry> by_id;
  for (const format::Commit& commit : commits_) {
    for (const format::SegmentEntry& entry : commit.segments) {
      const auto [known, is_new] = by_id.try_emplace(entry.id);
      if (is_new) {
        known->second = entry;
        known->second.live_bytes = entry.text_bytes;
        known->second.weight_runs = {{entry.pieces(), 1}};
      } else if (known->second.frame != entry.frame) {
        return latest_->Inconsistent("two segments have one id");
      }
    }
  }
  for (auto& [id, entry] : by_id) segments_.push_back(std::move(entry));
  return absl::OkStatus();
}

absl::Status History::ForEachCatalog(const CatalogVisitor& visit) const {
  CatalogLayers layers;
  for (size_t i = 0; i < commits_.size(); ++i) {
    const format::Commit& commit = commits_[i];
    const size_t shared = i == 0 ? 0 : SharedCatalogs(commits_[i - 1], commit);
    layers.resize(shared);
    for (size_t k = shared; k < commit.catalogs.size(); ++k) {
      layers.push_back(std::make_shared<CatalogLayer>(
          latest_->frames().Open(commit.catalogs[k].frame)));
    }
    RETURN_IF_ERROR(visit(commit, layers, shared));
  }
  return absl::OkStatus();
}

}  // namespace tally
