// One change to an archive, new or old.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "format/commit.h"
#include "format/member.h"
#include "format/note.h"
#include "format/status.h"
#include "lib/index/segment/layout.h"
#include "lib/store/read/archive.h"
#include "lib/store/read/traits.h"
#include "lib/store/write/appender.h"
#include "lib/store/write/changes.h"
#include "lib/store/write/cutter.h"
#include "lib/store/write/damaged_segments.h"
#include "lib/store/write/encryption.h"
#include "lib/store/write/meter.h"
#include "lib/store/write/piece_store.h"
#include "lib/store/write/ref_counts.h"
#include "lib/support/base/content.h"
#include "lib/support/base/parallel.h"
#include "lib/support/io/disk_file.h"
#include "lib/support/io/file.h"

namespace tally {

struct WriteOptions {
  format::Operation operation = format::Operation::kPack;
  // Parity, in millionths of the data. If unset, the archive's own, or 1%.
  std::optional<uint32_t> parity_ppm;
  // The latest format that the result may need. If unset, an old archive's own,
  // or else the latest. Format 1 overrides the layout's text codec.
  std::optional<uint32_t> format;
  Layout layout;
  Resources resources;
  // Also share pieces with the segments that this change has already written,
  // by reading them back. For inputs whose duplicates cannot be found ahead.
  bool read_back = false;
  // Hears of damage: what parity mended, and what the change leaves.
  Reporter mended;
  // Hears once of each path that is added, replaced or removed.
  PathVisitor changed;
  // For whoever opens the file.
  Locking locking = Locking::kOn;
  // Is written with the commit. One with a label is a change by itself.
  std::optional<format::Note> note;
  EncryptionOptions encryption;
};

// FailedPrecondition if `archive` needs a later format than `format`, if set.
absl::Status CheckFormat(const Archive& archive,
                         std::optional<uint32_t> format);

// Nothing takes effect until Commit. A writer that is dropped before then cuts
// an old archive back to its length. One whose write failed, or that was
// cancelled, takes no more work. For use from one thread; it builds segments on
// others.
class Writer {
 public:
  // `file` is empty.
  static absl::StatusOr<std::unique_ptr<Writer>> Create(
      std::shared_ptr<File> file, WriteOptions options);
  // `file` is an archive, whose lock the caller holds.
  static absl::StatusOr<std::unique_ptr<Writer>> Update(
      std::shared_ptr<File> file, WriteOptions options);

  // The state before this change. Null for a new archive.
  const Archive* base() const { return base_.get(); }
  // Their layout is fitted to their memory and their format.
  const WriteOptions& options() const { return options_; }
  // Not OK once a write has failed, which tells that from a content's failure.
  const absl::Status& status() const { return appender_.status(); }
  // Whether Commit would write anything.
  bool changed() const {
    return base_ == nullptr || changes_.any() ||
           (options_.note && !options_.note->label.empty());
  }

  // Those of the old archive. No new member refers to one. A caller that would
  // skip a member as unchanged must store it again if it lies in one.
  DamagedSegments& damaged() { return damaged_; }

  // For a caller that knows how much content is to come, less its holes.
  Meter& meter() { return meter_; }

  // Starts new segments for the contents to come, about `bytes` in all, and
  // sizes them evenly. Contents with different numbers of members belong in
  // different batches: a segment of one weight answers from its counts alone.
  absl::Status BeginBatch(uint64_t bytes);

  // Builds and appends the contents so far, which frees their memory.
  absl::Status Flush() { return appender_.Fail(store_.Flush()); }

  // Adds or replaces regular files that all have `content`, and sets their
  // size, encoding and extents from it. Pieces that the archive has are shared.
  // If the content fails, returns its failure and adds none of them.
  absl::Status Put(std::vector<Member> members, Content& content);

  // Adds or replaces a member with no content, or whose extents are in place.
  // InvalidArgument, with nothing changed, if it breaks a limit of the format;
  // DataLoss if it lies in a damaged segment.
  absl::Status Put(Member member);

  // Adds or replaces a regular file whose extents are in place, with `content`,
  // which may be empty, after them. A catalog lacks the `newlines` and
  // `ends_line` of a last extent, so the caller must set them. If the member at
  // that path has those extents, their segments are not read.
  absl::Status Append(Member member, Content& content);

  // Gives a member other extents that hold the same bytes. The commit does not
  // count that as a change.
  absl::Status Move(Member member);
  // The same, by storing anew the content that they all have.
  absl::Status Move(std::vector<Member> members, Content& content);

  // The same for `count` extents from `first`, whose bytes `content` has.
  absl::Status MoveExtents(Member member, size_t first, size_t count,
                           Content& content);
  // Shares no piece with an old segment, which the caller is emptying. Only
  // before any content is stored.
  void Retire(SegmentId id) { store_.Retire(id); }

  // The member as this change leaves it so far.
  absl::StatusOr<std::optional<Member>> Find(std::string_view path) const {
    return changes_.Find(path);
  }
  // Visits the members that this change has put so far, in no order.
  void ForEachPut(const std::function<void(const Member&)>& visit) const {
    changes_.ForEachPut(visit);
  }
  // NotFound if there is no such member.
  absl::Status Remove(std::string_view path);

  // From now on `visit`, unless it is empty, hears of each path where a Put
  // displaces a member, old or put by this change, of another type, content or
  // link target. A change of metadata alone is not reported.
  void OnReplace(PathVisitor visit) { on_replace_ = std::move(visit); }

  uint64_t NewLinkGroup() { return commit_.next_link_group++; }

  // Appends a segment that the caller encoded, or one of another archive. It is
  // live once a member refers to it.
  absl::StatusOr<SegmentId> PutSegment(
      std::string_view body, std::span<const Piece> pieces,
      const std::optional<format::TimeSpans>& times = {});
  absl::StatusOr<SegmentId> CopySegment(const Archive& from, SegmentId id);

  // For a caller that knows the new state's byte counts, last. Otherwise Commit
  // reads what it needs of the pieces that gained or lost members by extents
  // alone.
  void SetByteCounts(const ByteCounts& counts) {
    ref_counts_.SetCounts(counts);
  }

  // For a caller that writes a new archive's catalogs and commits itself, in
  // place of Commit: where to, and a segment that it has put, without weights.
  Appender& appender() { return appender_; }
  const format::SegmentEntry& EntryOf(SegmentId id) const {
    return ref_counts_.EntryOf(id);
  }

  // Writes the catalog and the commit, durably. Writes nothing if an old
  // archive is unchanged. First moves what can be read out of the damaged
  // segments that it has met. The writer takes no work afterwards.
  absl::StatusOr<format::Commit> Commit();

 private:
  // A content, as far as it has been stored.
  struct Stored {
    absl::InlinedVector<Extent, 1> extents;
    std::vector<TextTraits> traits;
    ByteCounts counts{};

    void AddHole(uint64_t length);
  };

  Writer(std::shared_ptr<File> file, std::unique_ptr<Archive> base,
         crypt::ArchiveKey::Pointer key, WriteOptions options);

  absl::Status Store(std::vector<Member> members, Content& content,
                     Changes::Kind kind);
  absl::Status StoreCut(const Cut& cut, std::span<const Member> members,
                        Stored& content);
  // Stores `content` as the bytes of `member` from `offset`.
  absl::StatusOr<Stored> StorePart(const Member& member, uint64_t offset,
                                   bool last, Content& content);
  // The first `kept` extents are those of the member that `entry` displaces.
  absl::Status Record(Member entry, PieceRefCounts::Counts counts,
                      Changes::Kind kind, size_t kept = 0);
  absl::StatusOr<SegmentId> AppendSegment(
      std::string_view body, uint32_t pieces, uint32_t text_bytes,
      const std::optional<format::TimeSpans>& times);
  absl::Status LeaveDamagedSegments();
  absl::Status WriteCommit();

  const std::shared_ptr<File> file_;
  const std::unique_ptr<Archive> base_;
  const WriteOptions options_;
  format::Commit commit_;
  DamagedSegments damaged_;
  Appender appender_;
  PieceRefCounts ref_counts_;
  Changes changes_;
  Cutter cutter_;
  Meter meter_;
  PieceStore store_;
  PathVisitor on_replace_;
  uint64_t content_bytes_;
  Buffer<char> copy_buffer_;
};

}  // namespace tally
