#include "lib/store/recover/survivors.h"

#include <algorithm>
#include <map>
#include <set>

#include "format/names.h"
#include "lib/store/read/archive.h"
#include "lib/store/read/catalog_layer.h"
#include "lib/store/recover/frames.h"
#include "lib/support/io/bad_sectors.h"

namespace tally {
namespace {

using format::FrameKind;

// A member as some segments name it.
struct NamedMember {
  std::map<uint64_t, std::pair<format::PieceName, Extent>> parts;  // By offset.
  bool joined = false;  // By JoinIfAppended.

  // Nothing if a piece is missing.
  std::optional<Member> Assemble() const {
    Member member = parts.begin()->second.first.member;
    const auto append = [&](const Extent& extent) {
      if (extent.length > 0) member.extents.push_back(extent);
      member.size += extent.length;
    };
    for (const auto& [offset, part] : parts) {
      const auto& [name, extent] = part;
      append({.length = name.hole_before, .hole = true});
      if (member.size != offset) return std::nullopt;
      append(extent);
      if (!name.last) continue;
      append({.length = name.hole_after, .hole = true});
      return member;
    }
    return std::nullopt;
  }
};

// A piece that begins just where a whole member ended was appended to it, or to
// a lost version of the same length. The earlier pieces take its metadata.
void JoinIfAppended(const format::PieceName& name, NamedMember& named) {
  if (named.parts.empty() || name.hole_before > 0) return;
  auto& [last, extent] = named.parts.rbegin()->second;
  if (!last.last || last.hole_after > 0 ||
      last.offset + extent.length != name.offset) {
    return;
  }
  last.last = false;
  named.joined = true;
  for (auto& [offset, part] : named.parts) part.first.member = name.member;
}

// Only an archive that was never changed has no commit's end in its header.
absl::StatusOr<bool> MayHaveChanged(const Source& source) {
  ASSIGN_OR_RETURN(const std::string start,
                   ReadZeroFilled(source, 0, format::kHeaderBytes));
  const auto header = format::DecodeHeader(start);
  return !header || header->commit_end != 0;
}

// Applies an archive's frames in order, as its commits did.
class Replay {
 public:
  explicit Replay(FrameSource file) : file_(std::move(file)) {}

  absl::StatusOr<Survivors> Run(std::span<const FoundFrame> frames) && {
    ASSIGN_OR_RETURN(const uint64_t start, StartFromCommit(frames));
    for (const FoundFrame& frame : frames) {
      RETURN_IF_ERROR(failure_);
      if (frame.place.offset < start) continue;
      if (frame.kind == FrameKind::kSegment) ReadNames(frame);
      if (frame.kind == FrameKind::kCatalog) ReadCatalog(frame);
    }
    RETURN_IF_ERROR(failure_);
    TakeNamed();
    for (auto& [path, member] : members_) {
      if (member) {
        if (outdated_.contains(path)) survivors_.outdated.push_back(path);
        if (unconfirmed_.contains(path)) survivors_.unconfirmed.push_back(path);
        survivors_.members.push_back(*std::move(member));
      } else {
        survivors_.lost.push_back(path);
      }
    }
    return std::move(survivors_);
  }

 private:
  // A frame's tags show who made it, but only a commit shows that it belongs
  // where it is: a change that crashed left others with the same ids of
  // segments.
  bool IsInDoubt(const format::FramePlace& frame) const {
    return file_.key && (chain_broken_ || !vouched_.contains(frame.offset));
  }

  // With the seal that a commit gives it, or else that of its envelope.
  std::optional<format::FramePlace> WithSeal(const FoundFrame& frame) {
    const auto named = vouched_.find(frame.place.offset);
    if (file_.key && named != vouched_.end()) return named->second;
    const auto place = file_.WithSeal(frame.kind, frame.place);
    // Only a commit can tell of a newer version.
    if (frame.kind != FrameKind::kCommit &&
        absl::IsUnimplemented(place.status()))
      return std::nullopt;
    if (!Survived(place.status())) return std::nullopt;
    return *place;
  }

  // Whether a read succeeded. Any failure but damage also ends the replay.
  bool Survived(const absl::Status& status) {
    if (!absl::IsDataLoss(status)) failure_.Update(status);
    return status.ok();
  }

  // The id under which the survivors list a segment. Nothing if it is broken.
  std::optional<SegmentId> Register(const format::FramePlace& frame) {
    const auto [it, is_new] = registered_.try_emplace(frame.offset);
    if (!is_new) return it->second;
    const auto segment = Segment::Open(file_.Open(frame));
    if (Survived(segment.status())) {
      if ((*segment)->codec() == format::Codec::kLineTrie) {
        survivors_.commit.requirements.read_features |=
            format::kLineTrieFeature;
      }
      if ((*segment)->has_times()) {
        survivors_.commit.requirements.read_features |=
            format::kTimeSpansFeature;
      }
      auto& segments = survivors_.commit.segments;
      it->second = static_cast<SegmentId>(segments.size());
      const uint32_t bytes = (*segment)->text_bytes();
      segments.push_back(
          {*it->second, frame, bytes, bytes, {{(*segment)->piece_count(), 1}}});
    }
    return it->second;
  }

  // Returns where the commit ends, or 0 if none will do.
  absl::StatusOr<uint64_t> StartFromCommit(std::span<const FoundFrame> frames) {
    std::optional<format::FrameId> expected;  // By the last that was read.
    for (auto it = frames.rbegin(); it != frames.rend(); ++it) {
      if (it->kind != FrameKind::kCommit) continue;
      const std::optional<format::FramePlace> place = WithSeal(*it);
      if (!place) continue;
      auto found = ReadCommit(file_, *place);
      if (!Survived(found.status())) continue;
      RETURN_IF_ERROR(CheckWritable(*file_.source, found->commit.requirements,
                                    place->offset));
      chain_broken_ |= expected.value_or(place->seal.id) != place->seal.id;
      expected = found->commit.previous_id;
      for (const FoundFrame& named : FramesNamedBy(*found)) {
        vouched_.emplace(named.place.offset, named.place);
      }
      for (const format::SegmentEntry& entry : found->commit.segments) {
        if (const auto id = Register(entry.frame)) ids_.emplace(entry.id, *id);
      }
      survivors_.commit.parity_ppm = found->commit.parity_ppm;
      survivors_.commit.requirements.read_features |=
          found->commit.requirements.read_features;
      const Archive archive(file_, *std::move(found));
      auto members = archive.catalog().All();
      if (!Survived(members.status())) continue;
      for (Member& member : *members) TakeEntry(std::move(member), *place);
      return archive.end();
    }
    return 0;
  }

  void ReadNames(const FoundFrame& found) {
    const std::optional<format::FramePlace> frame = WithSeal(found);
    if (!frame) return;
    const std::optional<SegmentId> id = Register(*frame);
    const auto segment = Segment::Open(file_.Open(*frame));
    if (!id || !Survived(segment.status())) return;
    const auto pieces = (*segment)->Pieces();
    const auto payload = (*segment)->Names();
    if (!Survived(pieces.status()) || !Survived(payload.status())) return;
    auto names = format::DecodeNames(*payload);
    if (!names.ok()) return;
    for (format::PieceName& name : *names) {
      if (name.piece >= pieces->size()) continue;
      NamedMember& named = named_[name.member.path];
      auto& parts = named.parts;
      JoinIfAppended(name, named);
      // Pieces of two versions of a file must never be put together.
      if (parts.contains(name.offset) ||
          (!parts.empty() &&
           parts.begin()->second.first.member != name.member)) {
        named = {};
      }
      const Extent extent{(*pieces)[name.piece].length, {*id, name.piece}};
      parts[name.offset] = {name, extent};
    }
  }

  void TakeNamed() {
    for (const auto& [path, named] : std::exchange(named_, {})) {
      std::optional<Member> member = named.Assemble();
      survivors_.unaccounted = true;
      if (member) {
        Keep(*std::move(member), named.joined);
      } else {
        NoteMissing(named.parts.begin()->second.first.member);
      }
    }
  }

  void Keep(Member member, bool in_doubt) {
    for (const Extent& extent : member.extents) {
      const auto index = static_cast<size_t>(extent.piece.segment);
      in_doubt |=
          !extent.hole && IsInDoubt(survivors_.commit.segments[index].frame);
    }
    outdated_.erase(member.path);
    std::optional<Member>& slot = members_[member.path];
    if (!in_doubt) {
      unconfirmed_.erase(member.path);
    } else if (slot != member) {
      unconfirmed_.insert(member.path);
    }
    slot = std::move(member);
  }

  // If an older version of the member is whole, that is kept.
  void NoteMissing(const Member& member) {
    const std::optional<Member>& older = members_[member.path];
    if (older && older->mtime != member.mtime) outdated_.insert(member.path);
  }

  // With the commit lost, only the names tell which segment has which id.
  void LearnIds(const Member& entry) {
    const auto named = named_.find(entry.path);
    if (named == named_.end()) return;
    uint64_t offset = 0;
    for (const Extent& extent : entry.extents) {
      const auto part = named->second.parts.find(offset);
      offset += extent.length;
      if (extent.hole || part == named->second.parts.end()) continue;
      const auto& [name, found] = part->second;
      if (name.member.mtime == entry.mtime && found.length == extent.length &&
          found.piece.index == extent.piece.index) {
        ids_.emplace(extent.piece.segment, found.piece.segment);
      }
    }
  }

  // `from` is its catalog or commit. Returns whether all its segments are
  // known.
  bool TakeEntry(Member entry, const format::FramePlace& from) {
    if (entry.type == MemberType::kRemoved) {
      members_.erase(entry.path);
      return true;
    }
    for (Extent& extent : entry.extents) {
      if (extent.hole) continue;
      const auto id = ids_.find(extent.piece.segment);
      if (id == ids_.end()) {
        NoteMissing(entry);
        return false;
      }
      extent.piece.segment = id->second;
    }
    Keep(std::move(entry), IsInDoubt(from));
    return true;
  }

  void ReadCatalog(const FoundFrame& found) {
    const std::optional<format::FramePlace> frame = WithSeal(found);
    survivors_.unaccounted |= IsInDoubt(found.place);
    if (!frame) return TakeNamed();
    const Catalog catalog({std::make_shared<CatalogLayer>(file_.Open(*frame))});
    std::vector<Member> entries;
    bool whole = true;
    const absl::Status status = catalog.ForEachEntry(
        "", 0,
        [&](Member entry) {
          LearnIds(entry);
          entries.push_back(std::move(entry));
          return absl::OkStatus();
        },
        [&](const absl::Status&) { whole = false; });
    whole &= Survived(status);
    for (const Member& entry : entries) whole &= TakeEntry(entry, *frame);
    if (!whole) {
      TakeNamed();
      for (const Member& entry : entries) TakeEntry(entry, *frame);
    }
    named_.clear();
  }

  const FrameSource file_;
  Survivors survivors_;
  absl::Status failure_;  // The first that is not damage.
  std::map<uint64_t, std::optional<SegmentId>> registered_;  // By offset.
  // The frames that the commits read so far name, by offset; and whether one of
  // those commits is not the one that its successor names.
  std::map<uint64_t, format::FramePlace> vouched_;
  bool chain_broken_ = false;
  std::map<SegmentId, SegmentId> ids_;  // From the archive's to the survivors'.
  std::map<std::string, NamedMember> named_;  // Since the last catalog.
  std::map<std::string, std::optional<Member>> members_;  // Nothing if lost.
  std::set<std::string> outdated_;
  std::set<std::string> unconfirmed_;
};

}  // namespace

absl::StatusOr<Survivors> FindSurvivors(const FrameSource& file) {
  const std::shared_ptr<const Source>& source = file.source;
  // Frames after a commit that the header names are of a change that failed.
  ASSIGN_OR_RETURN(const CommitSearch search, SearchForCommit(file));
  const absl::StatusOr<LastCommit>& latest = search.latest;
  ASSIGN_OR_RETURN(uint64_t end, source->Size());
  std::vector<FoundFrame> known;
  if (latest.ok()) {
    end = latest->frame.end();
    known = latest->NamedFrames();
  }
  ASSIGN_OR_RETURN(const auto frames, FindFrames(*source, end, known));
  if (frames.empty()) return latest.status();
  ASSIGN_OR_RETURN(
      Survivors survivors,
      Replay({std::make_shared<ZeroFillingSource>(source), nullptr, file.key})
          .Run(frames));
  if (file.key) {
    survivors.commit.requirements.read_features |= format::kEncryptedFeature;
  }
  if (latest.ok() && latest->commit) {
    survivors.unaccounted |= survivors.members.size() + survivors.lost.size() <
                             latest->commit->members;
    const auto note = ReadNote(file, *latest->commit);
    if (!IsLocalFault(note.status())) RETURN_IF_ERROR(note.status());
    survivors.note = note.value_or(std::nullopt);
  } else {
    ASSIGN_OR_RETURN(const bool changed, MayHaveChanged(*source));
    survivors.unaccounted |=
        changed || frames.back().kind == FrameKind::kSegment;
  }
  return survivors;
}

}  // namespace tally
