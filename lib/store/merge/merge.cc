#include "lib/store/merge/merge.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/store/merge/identical_pieces.h"
#include "lib/store/merge/piece_kinds.h"
#include "lib/store/merge/piece_usage.h"
#include "lib/store/merge/plan.h"
#include "lib/store/merge/rebuild.h"
#include "lib/store/read/remote_reads.h"
#include "lib/store/write/weighted_counts.h"
#include "lib/support/base/count_bytes.h"
#include "lib/support/io/read_ahead.h"

namespace tally {
namespace {

class Merger {
 public:
  Merger(std::span<const MergeInput> inputs, const MergeOptions& options,
         Writer& writer)
      : inputs_(inputs), options_(options), writer_(writer) {}

  // Whether the writer can read back what it has written.
  absl::Status Run(bool readable) {
    RETURN_IF_ERROR(ReadInputs());
    ResourcePool pool(options_.write.resources, usage_.Memory(),
                      options_.make_scratch_file);
    ASSIGN_OR_RETURN(const std::vector<PieceNumber> same, ComparePieces(pool));
    RETURN_IF_ERROR(RefuseConflicts(same));
    if (!options_.fast) usage_.Substitute(same);
    ASSIGN_OR_RETURN(const std::vector<Group> groups, Plan());
    ASSIGN_OR_RETURN(const std::vector<PieceId> places,
                     WriteGroups(usage_, groups, pool, writer_));
    ASSIGN_OR_RETURN(const std::optional<ByteCounts> counts,
                     CountBytesOfMembers(readable));
    for (InputMember& user : usage_.TakeMembers(places)) {
      RETURN_IF_ERROR(writer_.Put(std::move(user.member)));
    }
    if (counts) writer_.SetByteCounts(*counts);
    return absl::OkStatus();
  }

 private:
  absl::Status ReadInputs() {
    std::vector<InputMember> members;
    for (const MergeInput& input : inputs_) ExpectTables(*input.archive);
    for (uint32_t i = 0; i < inputs_.size(); ++i) {
      RETURN_IF_ERROR(ReadInput(i, members));
    }
    Resolution resolution =
        ResolveConflicts(std::move(members), options_.on_conflict);
    checks_ = std::move(resolution.checks);
    conflicts_ = std::move(resolution.conflicts);
    RenumberLinks(resolution.kept);
    return usage_.SetMembers(std::move(resolution.kept), PieceUsage::kAll);
  }

  // In the order in which ReadInput reads them.
  void ExpectTables(const Archive& archive) {
    const auto expect = [&](const format::FramePlace& frame, uint64_t bytes) {
      tables_.Add(steps_expected_++, *archive.source(),
                  {frame.body_offset(), frame.body_offset() + bytes});
    };
    for (const format::SegmentEntry& segment : archive.commit().segments) {
      expect(segment.frame, LikelySegmentTables(segment).end);
    }
    for (const format::CatalogEntry& catalog : archive.commit().catalogs) {
      expect(catalog.frame, catalog.frame.shape.body_bytes);
    }
  }

  absl::Status ReadInput(uint32_t input, std::vector<InputMember>& members) {
    const Archive& archive = *inputs_[input].archive;
    const format::Commit& commit = archive.commit();
    // An unknown write feature may mean data that the merge would drop.
    RETURN_IF_ERROR(About(archive.name(),
                          commit.requirements.CheckWritable(commit.offset)));
    if (options_.fast) {
      RETURN_IF_ERROR(CheckFormat(archive, options_.write.format));
    }
    for (const format::SegmentEntry& segment : commit.segments) {
      RETURN_IF_ERROR(tables_.Reach(steps_reached_++));
      RETURN_IF_ERROR(usage_.AddOrigin(archive, segment.id));
      writer_.meter().Expect(options_.fast ? segment.text_bytes
                                           : segment.live_bytes);
    }
    for (size_t i = 0; i < commit.catalogs.size(); ++i) {
      RETURN_IF_ERROR(tables_.Reach(steps_reached_++));
    }
    const std::string& directory = inputs_[input].directory;
    return archive.catalog().ForEach("", [&](Member member) {
      if (!directory.empty()) {
        member.path = absl::StrCat(directory, "/", member.path);
      }
      members.push_back({&archive, input, std::move(member)});
      return absl::OkStatus();
    });
  }

  void RenumberLinks(std::vector<InputMember>& members) {
    std::map<std::pair<uint32_t, uint64_t>, uint64_t> renumbered;
    for (auto& [archive, input, member, live] : members) {
      if (member.link_group == 0) continue;
      uint64_t& group = renumbered[{input, member.link_group}];
      if (group == 0) group = writer_.NewLinkGroup();
      member.link_group = group;
    }
  }

  absl::Status AppendPieces(const InputMember& user,
                            std::vector<PieceNumber>& pieces) const {
    for (const Extent& extent : user.member.extents) {
      if (extent.hole) continue;
      ASSIGN_OR_RETURN(pieces.emplace_back(), usage_.Find(user, extent));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<PieceNumber>> ComparePieces(ResourcePool& pool) {
    std::vector<PieceNumber> to_check;
    for (const auto& [kept, dropped] : checks_) {
      RETURN_IF_ERROR(AppendPieces(usage_.members()[kept], to_check));
      RETURN_IF_ERROR(AppendPieces(dropped, to_check));
    }
    std::vector<bool> wanted(usage_.pieces().size());
    for (const PieceNumber piece : to_check) wanted[piece] = true;
    if (!options_.fast) {
      for (const PieceUse& use : usage_.uses()) wanted[use.piece] = true;
    }
    return FindIdenticalPieces(usage_, wanted, pool);
  }

  absl::StatusOr<bool> AreEqual(const InputMember& a, const InputMember& b,
                                const std::vector<PieceNumber>& same) const {
    const Progress progress = options_.write.resources.progress;
    const auto cut_alike = [](const Extent& x, const Extent& y) {
      return x.length == y.length && x.hole == y.hole;
    };
    if (!std::ranges::equal(a.member.extents, b.member.extents, cut_alike)) {
      return HaveSameBytes(a, b, progress);
    }
    std::vector<PieceNumber> of_a;
    std::vector<PieceNumber> of_b;
    RETURN_IF_ERROR(AppendPieces(a, of_a));
    RETURN_IF_ERROR(AppendPieces(b, of_b));
    bool proved = true;
    for (size_t i = 0; i < of_a.size(); ++i) {
      const std::vector<Piece>& pieces = usage_.pieces();
      if (pieces[of_a[i]] != pieces[of_b[i]]) return false;
      proved &= same[of_a[i]] == same[of_b[i]];
    }
    return proved ? true : HaveSameBytes(a, b, progress);
  }

  absl::Status RefuseConflicts(const std::vector<PieceNumber>& same) {
    for (const auto& [kept, dropped] : std::exchange(checks_, {})) {
      ASSIGN_OR_RETURN(const bool equal,
                       AreEqual(usage_.members()[kept], dropped, same));
      if (!equal) conflicts_.push_back(dropped.member.path);
    }
    if (conflicts_.empty()) return absl::OkStatus();
    std::ranges::sort(conflicts_);
    conflicts_.erase(std::unique(conflicts_.begin(), conflicts_.end()),
                     conflicts_.end());
    if (options_.conflict) std::ranges::for_each(conflicts_, options_.conflict);
    const size_t count = conflicts_.size();
    return absl::AlreadyExistsError(
        absl::StrCat(count, count == 1 ? " path differs" : " paths differ",
                     " between the inputs"));
  }

  absl::StatusOr<std::vector<Group>> Plan() const {
    if (options_.fast) return PlanCopies(usage_);
    return PlanRegrouping(usage_, options_, writer_);
  }

  // Gives nothing if the writer had better count: its segments have one weight
  // each, and so are counted without being decoded.
  absl::StatusOr<std::optional<ByteCounts>> CountBytesOfMembers(
      bool readable) const {
    uint64_t bytes = 0;
    for (const InputMember& user : usage_.members()) bytes += user.member.size;
    ByteCounts counts{};
    for (const MergeInput& input : inputs_) {
      AddByteCounts(input.archive->commit().byte_counts, 1, counts);
    }
    // If no content was left out, the inputs' counts add up.
    if (std::reduce(counts.begin(), counts.end()) == bytes) return counts;
    if (readable) return std::nullopt;

    counts = {};
    const std::vector<uint64_t> weights = usage_.Weights();
    for (const Origin& origin : usage_.origins()) {
      ASSIGN_OR_RETURN(const auto segment, origin.Open());
      const auto own =
          std::span(weights).subspan(origin.begin, origin.end - origin.begin);
      ASSIGN_OR_RETURN(
          const ByteCounts more,
          WeightedByteCounts(*segment, own, options_.write.resources.threads));
      AddByteCounts(more, 1, counts);
    }
    counts[0] += bytes - std::reduce(counts.begin(), counts.end());  // Holes.
    return counts;
  }

  const std::span<const MergeInput> inputs_;
  const MergeOptions& options_;
  Writer& writer_;
  ReadAhead tables_;
  size_t steps_expected_ = 0;
  size_t steps_reached_ = 0;
  PieceUsage usage_;
  std::vector<ContentCheck> checks_;
  std::vector<std::string> conflicts_;
};

}  // namespace

absl::StatusOr<std::vector<Group>> PlanRegrouping(const PieceUsage& usage,
                                                  const MergeOptions& options,
                                                  const Writer& writer) {
  const Layout& layout = writer.options().layout;
  ASSIGN_OR_RETURN(const std::vector<PieceKind> kinds,
                   FindPieceKinds(usage, layout, options.write.resources));
  std::optional<format::Codec> replaced;
  if (options.write.format) {
    replaced = layout.text_codec == TextCodec::kPieceTrie
                   ? format::Codec::kLineTrie
                   : format::Codec::kTrie;
  }
  return PlanGroups(usage, kinds, layout, replaced, options.regrouping);
}

absl::StatusOr<format::Commit> MergeArchives(std::span<const MergeInput> inputs,
                                             std::shared_ptr<File> out,
                                             const MergeOptions& options) {
  const bool readable = !out->is_pipe();
  uint32_t most_parity = 0;
  uint32_t latest_format = format::kFirstFormat;
  WriteOptions write = options.write;
  for (const MergeInput& input : inputs) {
    const format::Commit& commit = input.archive->commit();
    write.encryption.encrypted_input |= commit.requirements.encrypted();
    most_parity = std::max(most_parity, commit.parity_ppm);
    latest_format = std::max(latest_format, commit.requirements.format());
  }
  write.parity_ppm = write.parity_ppm.value_or(most_parity);
  write.format = write.format.value_or(latest_format);
  ASSIGN_OR_RETURN(const std::unique_ptr<Writer> writer,
                   Writer::Create(std::move(out), std::move(write)));
  RETURN_IF_ERROR(Merger(inputs, options, *writer).Run(readable));
  return writer->Commit();
}

}  // namespace tally
