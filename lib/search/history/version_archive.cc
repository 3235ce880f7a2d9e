#include "lib/search/history/version_archive.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "format/catalog.h"
#include "format/limits.h"
#include "lib/index/segment/layout.h"
#include "lib/search/grep/candidates.h"
#include "lib/search/output/line_clock.h"
#include "lib/store/read/weight_table.h"
#include "lib/support/io/bad_sectors.h"
#include "lib/support/io/frame_reader.h"
#include "lib/support/io/memory_records.h"

namespace tally {
namespace {

// Finding the pieces of more rows takes longer than listing every version.
constexpr uint64_t kMostLocatedRows = 256;

// The pieces that have a candidate row. Nothing if any may.
absl::StatusOr<std::optional<std::vector<uint32_t>>> LocateCandidates(
    const Archive& archive, const format::SegmentEntry& entry,
    const Matcher& matcher, const LineOptions& lines) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Segment> segment,
                   Segment::Open(std::make_shared<FrameReader>(
                       archive.source(), entry.frame, archive.mended())));
  if (segment->index() == nullptr) return std::nullopt;
  const uint32_t bytes = entry.text_bytes;
  ASSIGN_OR_RETURN(
      const std::optional<Candidates> candidates,
      FindCandidates(matcher.requirement(), *segment,
                     {.surroundings = {.nul_ends_line = lines.binary_files !=
                                                        BinaryFiles::kText},
                      .scan_cost = segment->ReadCost(
                          bytes, segment->CheapestToRead(bytes))}));
  if (!candidates) return std::nullopt;
  std::vector<uint32_t> pieces;
  if (candidates->rows == 0) return pieces;
  if (candidates->rows > kMostLocatedRows || entry.pieces() == 1) {
    return std::nullopt;
  }
  if (segment->index()->of_lines()) {
    ASSIGN_OR_RETURN(const auto counts, segment->CountLines(candidates->nodes));
    for (const LineCount& count : counts) pieces.push_back(count.piece);
  } else {
    ASSIGN_OR_RETURN(const auto places, segment->Locate(candidates->nodes));
    for (const Position& place : places) pieces.push_back(place.piece);
    pieces.erase(std::unique(pieces.begin(), pieces.end()), pieces.end());
  }
  return pieces;
}

// The pieces in which a whole line may be selected.
absl::StatusOr<PieceSet> FindCandidatePieces(const History& history,
                                             const Matcher& matcher,
                                             const LineOptions& lines,
                                             const Resources& resources) {
  const std::vector<format::SegmentEntry>& segments = history.segments();
  std::vector<std::vector<uint32_t>> found(segments.size());
  RETURN_IF_ERROR(
      ParallelFor(segments.size(), resources.threads, [&](size_t i) {
        auto pieces =
            LocateCandidates(history.latest(), segments[i], matcher, lines);
        // The search reports damage, with the members that it costs.
        if (!IsLocalFault(pieces.status())) RETURN_IF_ERROR(pieces.status());
        if (pieces.ok() && pieces->has_value()) {
          found[i] = **std::move(pieces);
        } else {
          found[i].resize(segments[i].pieces());
          std::iota(found[i].begin(), found[i].end(), 0);
        }
        return resources.progress.Advance(0);
      }));
  PieceSet pieces;
  for (size_t i = 0; i < segments.size(); ++i) {
    if (!found[i].empty()) pieces[segments[i].id] = std::move(found[i]);
  }
  return pieces;
}

// Whether it may have a line that no one piece shows to the index.
bool HidesLinesFromIndex(const Member& member) {
  return member.encoding != Encoding::kBytes ||
         std::ranges::any_of(member.extents, [&](const Extent& extent) {
           return extent.hole ||
                  (!extent.ends_line && &extent != &member.extents.back());
         });
}

absl::StatusOr<std::vector<Version>> FindCandidateVersions(
    const History& history, const Matcher& matcher,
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
  ASSIGN_OR_RETURN(const PieceSet pieces,
                   FindCandidatePieces(history, matcher, lines, resources));
  return FindVersionsUsing(history, pieces, HidesLinesFromIndex);
}

}  // namespace

absl::StatusOr<VersionArchive> VersionArchive::Make(
    const Archive& latest, const SearchRequest& request, const Matcher& matcher,
    const Resources& resources, const Reporter& problem) {
  ASSIGN_OR_RETURN(const History history,
                   History::Read(latest.whole(), History::kAll, problem));
  VersionArchive made;
  ASSIGN_OR_RETURN(made.versions_,
                   FindCandidateVersions(history, matcher, request, resources));
  std::erase_if(made.versions_, [&](const Version& version) {
    return !request.filter.Admits(version.member.path) ||
           !latest.catalog().filter().Admits(version.member);
  });
  RETURN_IF_ERROR(made.Assemble(history));
  return made;
}

absl::Status VersionArchive::Assemble(const History& history) {
  format::Commit commit = {
      .requirements = history.commits().back().requirements,
      .offset = history.commits().back().offset,
      .members = versions_.size()};
  WeightTable weights(history.segments());
  std::vector<Member> members;
  members.reserve(versions_.size());
  for (const Version& version : versions_) {
    if (!weights.Knows(version.member)) {
      return history.latest().Inconsistent("a member's piece is missing");
    }
    weights.Add(version.member);
    // Only the sum of the counts matters to a search, for its progress.
    commit.byte_counts[0] = std::min(
        commit.byte_counts[0] + version.member.size, format::kMaxArchiveBytes);
    Member& member = members.emplace_back(version.member);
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
