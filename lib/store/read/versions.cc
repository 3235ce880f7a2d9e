#include "lib/store/read/versions.h"

#include <algorithm>
#include <optional>
#include <string>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "lib/store/read/catalog_diff.h"

namespace tally {
namespace {

// With more, following the weights saves little over reading every catalog.
constexpr size_t kMostFollowedPieces = 512;

// Makes versions of the changes that it is told, in the order of the commits.
class VersionLog {
 public:
  // The member of each version that has not ended, and its first commit.
  const absl::flat_hash_map<std::string, Version>& live() const {
    return live_;
  }

  void Put(Member member, uint64_t commit) {
    const auto old = live_.find(member.path);
    if (old != live_.end() && old->second.member == member) return;
    Remove(member.path, commit);
    std::string path = member.path;
    live_.emplace(std::move(path), Version{std::move(member), commit});
  }

  void Remove(const std::string& path, uint64_t commit) {
    auto node = live_.extract(path);
    if (node.empty() || node.mapped().first == commit) return;
    node.mapped().last = commit - 1;
    ended_.push_back(std::move(node.mapped()));
  }

  std::vector<Version> Finish(const History& history) && {
    for (auto& [path, version] : live_) {
      version.last = history.commits().back().number;
      ended_.push_back(std::move(version));
    }
    std::ranges::sort(ended_, [](const Version& a, const Version& b) {
      return std::tie(a.member.path, a.first) <
             std::tie(b.member.path, b.first);
    });
    return std::move(ended_);
  }

 private:
  absl::flat_hash_map<std::string, Version> live_;
  std::vector<Version> ended_;
};

uint64_t ReferencesTo(const PieceSet& pieces, const Member& member) {
  return std::ranges::count_if(member.extents, [&](const Extent& extent) {
    const auto found = pieces.find(extent.piece.segment);
    return !extent.hole && found != pieces.end() &&
           std::ranges::binary_search(found->second, extent.piece.index);
  });
}

uint64_t WeightOf(const PieceSet& pieces, const format::Commit& commit) {
  uint64_t sum = 0;
  for (const auto& [id, indexes] : pieces) {
    const format::SegmentEntry* const entry = commit.FindSegment(id);
    if (entry == nullptr) continue;
    auto index = indexes.begin();
    uint32_t end = 0;
    for (const format::WeightRun& run : entry->weight_runs) {
      end += run.pieces;
      for (; index != indexes.end() && *index < end; ++index) sum += run.weight;
      if (index == indexes.end()) break;
    }
  }
  return sum;
}

// A new catalog's lists of uses tell which versions begin. Versions have ended
// just if those that are left refer to the pieces more often than the commit's
// weights say, so most commits need no page of their catalogs read.
class PieceFollower {
 public:
  PieceFollower(const PieceSet& pieces, const MemberTest& wanted)
      : pieces_(pieces), wanted_(wanted) {}

  // Nothing if the weights cannot be accounted for in that way.
  absl::StatusOr<std::optional<std::vector<Version>>> Run(
      const History& history) && {
    bool accounted = true;
    RETURN_IF_ERROR(
        history.ForEachCatalog([&](const format::Commit& commit,
                                   const CatalogLayers& layers, size_t shared) {
          for (size_t i = shared; i < layers.size(); ++i) {
            RETURN_IF_ERROR(BeginVersions(*layers[i], commit.number));
          }
          const uint64_t weight = WeightOf(pieces_, commit);
          RETURN_IF_ERROR(EndVersions(Catalog(layers), commit.number,
                                      References() != weight));
          accounted &= References() == weight;
          return absl::OkStatus();
        }));
    if (!accounted) return std::nullopt;
    return std::move(log_).Finish(history);
  }

 private:
  uint64_t References() const {
    uint64_t sum = 0;
    for (const auto& [path, version] : log_.live()) {
      sum += ReferencesTo(pieces_, version.member);
    }
    return sum;
  }

  absl::Status BeginVersions(const CatalogLayer& layer, uint64_t commit) {
    ASSIGN_OR_RETURN(const format::CatalogHead* head, layer.Head());
    std::vector<uint32_t> pages = head->irregular_pages;
    for (const auto& [segment, indexes] : pieces_) {
      ASSIGN_OR_RETURN(const auto more, layer.PagesUsing(segment, indexes));
      pages.insert(pages.end(), more.begin(), more.end());
    }
    std::ranges::sort(pages);
    pages.erase(std::unique(pages.begin(), pages.end()), pages.end());
    for (const uint32_t page : pages) {
      ASSIGN_OR_RETURN(const CatalogLayer::Page entries, layer.ReadPage(page));
      for (const Member& entry : *entries) {
        if (wanted_(entry)) log_.Put(entry, commit);
      }
    }
    return absl::OkStatus();
  }

  // The weights say nothing of a version that has none of the pieces.
  absl::Status EndVersions(const Catalog& catalog, uint64_t commit,
                           bool weights_differ) {
    std::vector<std::string> ended;
    for (const auto& [path, version] : log_.live()) {
      if (!weights_differ && ReferencesTo(pieces_, version.member) > 0)
        continue;
      ASSIGN_OR_RETURN(const std::optional<Member> now, catalog.Find(path));
      if (now != version.member) ended.push_back(path);
    }
    for (const std::string& path : ended) log_.Remove(path, commit);
    return absl::OkStatus();
  }

  const PieceSet& pieces_;
  const MemberTest& wanted_;
  VersionLog log_;
};

}  // namespace

absl::StatusOr<std::vector<Version>> FindVersions(const History& history,
                                                  const MemberTest& wanted) {
  VersionLog log;
  CatalogLayers previous;
  RETURN_IF_ERROR(
      history.ForEachCatalog([&](const format::Commit& commit,
                                 const CatalogLayers& layers, size_t shared) {
        return PairMembers(Catalog(std::exchange(previous, layers)),
                           Catalog(layers), shared, [&](MemberPair pair) {
                             if (pair.before == pair.after)
                               return absl::OkStatus();
                             if (pair.after && wanted(*pair.after)) {
                               log.Put(*std::move(pair.after), commit.number);
                             } else {
                               log.Remove(pair.path(), commit.number);
                             }
                             return absl::OkStatus();
                           });
      }));
  return std::move(log).Finish(history);
}

absl::StatusOr<std::vector<Version>> FindVersionsUsing(
    const History& history, const PieceSet& pieces,
    const MemberTest& wanted_irregular) {
  const MemberTest wanted = [&](const Member& member) {
    return ReferencesTo(pieces, member) > 0 ||
           (!member.plain() && wanted_irregular(member));
  };
  size_t count = 0;
  for (const auto& [segment, indexes] : pieces) count += indexes.size();
  if (count <= kMostFollowedPieces) {
    ASSIGN_OR_RETURN(auto versions, PieceFollower(pieces, wanted).Run(history));
    if (versions) return *std::move(versions);
  }
  return FindVersions(history, wanted);
}

}  // namespace tally
