#include "lib/store/merge/keep_history.h"

#include <optional>
#include <utility>
#include <vector>

#include "lib/store/merge/identical_pieces.h"
#include "lib/store/merge/rebuild.h"
#include "lib/store/read/versions.h"
#include "lib/store/write/history_writer.h"

namespace tally {
namespace {

absl::StatusOr<std::vector<Group>> PlanKeptSegments(PieceUsage& usage,
                                                    const MergeOptions& options,
                                                    ResourcePool& pool,
                                                    const Writer& writer) {
  std::vector<bool> used(usage.pieces().size());
  for (const PieceUse& use : usage.uses()) used[use.piece] = true;
  if (!options.fast) {
    ASSIGN_OR_RETURN(const std::vector<PieceNumber> same,
                     FindIdenticalPieces(usage, used, pool));
    usage.Substitute(same);
    return PlanRegrouping(usage, options, writer);
  }
  std::vector<Group> groups = PlanCopies(usage);
  for (Group& group : groups) {
    uint64_t dead = 0;
    uint64_t all = 0;
    for (const PieceNumber piece : group.pieces) {
      all += usage.pieces()[piece].length;
      if (!used[piece]) dead += usage.pieces()[piece].length;
    }
    if (dead <= all / 2) continue;
    group.copy_of.reset();
    std::erase_if(group.pieces, [&](PieceNumber p) { return !used[p]; });
  }
  return groups;
}

// Stores the versions' contents anew, and points them there. Returns the new
// segments.
absl::StatusOr<std::vector<format::SegmentEntry>> RewriteContents(
    const History& history, const MergeOptions& options, Writer& writer,
    std::vector<Version>& versions) {
  const format::Commit& last = history.commits().back();
  format::Commit everything = last;
  everything.segments = history.segments();
  const Archive all(history.latest(), std::move(everything), Catalog({}));

  PieceUsage usage;
  for (const format::SegmentEntry& segment : history.segments()) {
    RETURN_IF_ERROR(usage.AddOrigin(all, segment.id));
  }
  std::vector<InputMember> users;
  users.reserve(versions.size());
  for (Version& version : versions) {
    users.push_back({.archive = &all,
                     .member = std::move(version.member),
                     .live = version.last == last.number});
  }
  RETURN_IF_ERROR(usage.SetMembers(std::move(users), PieceUsage::kAll));

  ResourcePool pool(options.write.resources, usage.Memory(),
                    options.make_scratch_file);
  ASSIGN_OR_RETURN(const std::vector<Group> groups,
                   PlanKeptSegments(usage, options, pool, writer));
  for (const Group& group : groups) {
    for (const PieceNumber piece : group.pieces) {
      writer.meter().Expect(usage.pieces()[piece].length);
    }
  }
  ASSIGN_OR_RETURN(const std::vector<PieceId> places,
                   WriteGroups(usage, groups, pool, writer));

  users = usage.TakeMembers(places);
  for (size_t i = 0; i < users.size(); ++i) {
    versions[i].member = std::move(users[i].member);
  }
  std::vector<format::SegmentEntry> segments;
  for (const Group& group : groups) {
    segments.push_back(writer.EntryOf(places[group.pieces[0]].segment));
    segments.back().weight_runs = {
        {static_cast<uint32_t>(group.pieces.size()), 1}};
  }
  return segments;
}

// Versions that differed only in where their bytes lay are now equal.
void JoinEqualVersions(std::vector<Version>& versions) {
  std::vector<Version> joined;
  for (Version& version : versions) {
    if (!joined.empty() && joined.back().last + 1 == version.first &&
        joined.back().member == version.member) {
      joined.back().last = version.last;
    } else {
      joined.push_back(std::move(version));
    }
  }
  versions = std::move(joined);
}

absl::StatusOr<std::vector<KeptCommit>> CommitsToKeep(
    const History& history, const WriteOptions& options) {
  const Archive& archive = history.latest();
  std::vector<KeptCommit> kept;
  for (const format::Commit& commit : history.commits()) {
    // An unknown write feature may mean data that would be dropped.
    RETURN_IF_ERROR(About(archive.name(),
                          commit.requirements.CheckWritable(commit.offset)));
    ASSIGN_OR_RETURN(std::optional<format::Note> note,
                     ReadNote(archive.frames(), commit));
    kept.push_back({&commit, std::move(note)});
  }
  if (options.note) kept.back().note = options.note;
  return kept;
}

}  // namespace

absl::StatusOr<format::Commit> CompactHistory(const History& history,
                                              std::shared_ptr<File> out,
                                              const MergeOptions& options) {
  const format::Commit& last = history.commits().back();
  WriteOptions write = options.write;
  ASSIGN_OR_RETURN(const std::vector<KeptCommit> kept,
                   CommitsToKeep(history, write));
  const uint64_t first_number =
      write.format == format::kFirstFormat ? 1 : kept.front().commit->number;
  write.encryption.encrypted_input = last.requirements.encrypted();
  write.parity_ppm = write.parity_ppm.value_or(last.parity_ppm);
  write.format = write.format.value_or(last.requirements.format());
  ASSIGN_OR_RETURN(const std::unique_ptr<Writer> writer,
                   Writer::Create(std::move(out), std::move(write)));

  ASSIGN_OR_RETURN(std::vector<Version> versions,
                   FindVersions(history, [](const Member&) { return true; }));
  ASSIGN_OR_RETURN(const std::vector<format::SegmentEntry> segments,
                   RewriteContents(history, options, *writer, versions));
  JoinEqualVersions(versions);
  return WriteHistory(kept, first_number, versions, segments, *writer);
}

}  // namespace tally
