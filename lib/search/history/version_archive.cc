#include "lib/search/history/version_archive.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "format/catalog.h"
#include "format/limits.h"
#include "lib/index/segment/layout.h"
#include "lib/search/history/candidate_pieces.h"
#include "lib/search/output/line_clock.h"
#include "lib/store/read/weight_table.h"
#include "lib/support/io/memory_records.h"

namespace tally {
namespace {

// Whether it may have a line that no one piece shows to the index.
bool HidesLinesFromIndex(const Member& member) {
  return member.encoding != Encoding::kBytes ||
         std::ranges::any_of(member.extents, [&](const Extent& extent) {
           return extent.hole ||
                  (!extent.ends_line && &extent != &member.extents.back());
         });
}

absl::StatusOr<std::vector<Version>> FindCandidateVersions(
    const History& history, const Folds& folds, const Matcher& matcher,
    const SearchRequest& request, const Resources& resources) {
  const LineOptions& lines = request.lines;
  // Spans narrow a range of times, and the versions with none must be named.
  if (HasTimeRange(request.times) || lines.invert ||
      matcher.requirement().always() || lines.report == Report::kCount ||
      lines.report == Report::kNameIfAbsent) {
    return FindVersions(history, [](const Member& member) {
      return member.type == MemberType::kFile;
    });
  }
  ASSIGN_OR_RETURN(
      const PieceSet pieces,
      FindCandidatePieces(history, folds, matcher, lines, resources));
  return FindVersionsUsing(history, pieces, HidesLinesFromIndex);
}

}  // namespace

absl::StatusOr<VersionArchive> VersionArchive::Make(
    const Archive& latest, const SearchRequest& request, const Matcher& matcher,
    const Resources& resources, const Reporter& problem) {
  ASSIGN_OR_RETURN(const History history,
                   History::Read(latest.whole(), History::kAll, problem));
  ASSIGN_OR_RETURN(const Folds folds, Folds::Find(history, resources));
  VersionArchive made;
  ASSIGN_OR_RETURN(
      made.versions_,
      FindCandidateVersions(history, folds, matcher, request, resources));
  std::erase_if(made.versions_, [&](const Version& version) {
    return !request.filter.Admits(version.member.path) ||
           !latest.catalog().filter().Admits(version.member);
  });
  RETURN_IF_ERROR(made.Assemble(history, folds));
  return made;
}

absl::Status VersionArchive::Assemble(const History& history,
                                      const Folds& folds) {
  format::Commit commit = {
      .requirements = history.commits().back().requirements,
      .offset = history.commits().back().offset,
      .members = versions_.size()};
  WeightTable weights(history.segments());
  std::vector<Member> members;
  members.reserve(versions_.size());
  for (const Version& version : versions_) {
    Member& member = members.emplace_back(version.member);
    for (Extent& extent : member.extents) {
      if (!extent.hole) extent.piece = folds.LastCopy(extent.piece);
    }
    if (!weights.Knows(member)) {
      return history.latest().Inconsistent("a member's piece is missing");
    }
    weights.Add(member);
    // Only the sum of the counts matters to a search, for its progress.
    commit.byte_counts[0] = std::min(
        commit.byte_counts[0] + version.member.size, format::kMaxArchiveBytes);
    member.path = absl::StrCat(version.first, ":", member.path);
    if (member.path.size() > format::kMaxPathBytes) {
      member.path = absl::StrCat("version ", members.size());
    }
    by_name_.emplace(member.path, members.size() - 1);
  }
  commit.segments = weights.Entries();

  std::vector<const Member*> entries;
  entries.reserve(members.size());
  for (const Member& member : members) entries.push_back(&member);
  std::ranges::sort(entries, {}, &Member::path);
  CatalogLayers layers;
  if (!entries.empty()) {
    layers.push_back(std::make_shared<CatalogLayer>(MemoryRecords(
        format::EncodeCatalog(entries, Layout().catalog_page_members))));
  }
  archive_ = std::make_shared<Archive>(history.latest(), std::move(commit),
                                       Catalog(std::move(layers)));
  return absl::OkStatus();
}

}  // namespace tally
