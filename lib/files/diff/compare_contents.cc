#include "lib/files/diff/compare_contents.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "lib/files/common/streams.h"
#include "lib/store/read/content_cursor.h"
#include "lib/store/read/contents.h"

namespace tally {
namespace {

class ContentComparer {
 public:
  ContentComparer(const Resources& resources, const Reporter& unreadable)
      : resources_(resources), unreadable_(unreadable) {}

  absl::Status OfDisks(const DiskTree& a, const DiskTree& b,
                       std::span<const Comparison> all) const {
    return a.tree().ForEach(all.size(), [&](PathResolver& resolver, size_t i) {
      const auto file =
          a.tree().Open(resolver, *all[i].a.input, OpenInput::IfChanged::kFail);
      Judge(all[i], file.ok() ? CompareWith(b, *all[i].b.input, **file)
                              : file.status());
    });
  }

  // `stored` and `on_disk` say which side is which.
  absl::Status OfArchiveAndDisk(const Archive& archive, const DiskTree& disk,
                                std::span<const Comparison> all,
                                ComparedFile Comparison::*stored,
                                ComparedFile Comparison::*on_disk) const {
    std::vector<Member> members;
    for (const Comparison& each : all)
      members.push_back(*(each.*stored).member);
    return VisitContents(
        archive, members, Visits::kConcurrent, resources_,
        [&](size_t i, Content& content) {
          Judge(all[i], CompareWith(disk, *(all[i].*on_disk).input, content));
          return disk.tree().CheckCancelled();
        });
  }

  absl::Status OfArchives(const Archive& a, const Archive& b,
                          std::span<const Comparison> all) const {
    std::vector<const Comparison*> open;
    std::vector<Member> of_a;
    std::vector<Member> of_b;
    for (const Comparison& each : all) {
      if (HashesDiffer(a, *each.a.member, b, *each.b.member)) {
        *each.differ = true;
        continue;
      }
      open.push_back(&each);
      of_a.push_back(*each.a.member);
      of_b.push_back(*each.b.member);
    }
    if (open.empty()) return absl::OkStatus();
    resources_.progress.Expect(DataBytes(of_a) + DataBytes(of_b));
    Resources half = resources_;
    half.memory /= 2;
    half.threads = (half.threads + 1) / 2;
    const std::vector<size_t> order = StorageOrder(of_a);
    ContentCursor cursor_a(a, of_a, order, half);
    ContentCursor cursor_b(b, of_b, order, half);
    for (const size_t i : order) {
      MemberContent& content_a = cursor_a.Advance();
      MemberContent& content_b = cursor_b.Advance();
      const absl::StatusOr<Sameness> sameness = Compare(content_a, content_b);
      RETURN_IF_ERROR(content_a.Finish());
      RETURN_IF_ERROR(content_b.Finish());
      Judge(*open[i], sameness);
    }
    return absl::OkStatus();
  }

 private:
  static absl::StatusOr<Sameness> CompareWith(const DiskTree& disk,
                                              const Input& input,
                                              Content& other) {
    PathResolver resolver = disk.tree().NewResolver();
    ASSIGN_OR_RETURN(
        const auto file,
        disk.tree().Open(resolver, input, OpenInput::IfChanged::kFail));
    return Compare(*file, other);
  }

  static std::optional<Piece> PieceOf(const Archive& archive,
                                      const Extent& extent) {
    if (extent.hole) return std::nullopt;
    const auto segment = archive.OpenSegmentOf(extent);
    if (!segment.ok()) return std::nullopt;  // Reading it will tell.
    return (*(*segment)->Pieces())[extent.piece.index];
  }

  // A hash cannot prove that bytes are equal, but it can that they are not.
  static bool HashesDiffer(const Archive& a, const Member& of_a,
                           const Archive& b, const Member& of_b) {
    for (size_t i = 0; i < std::min(of_a.extents.size(), of_b.extents.size()) &&
                       of_a.extents[i].length == of_b.extents[i].length;
         ++i) {
      const std::optional<Piece> x = PieceOf(a, of_a.extents[i]);
      const std::optional<Piece> y = PieceOf(b, of_b.extents[i]);
      if (x && y && x != y) return true;
    }
    return false;
  }

  void Judge(const Comparison& comparison,
             const absl::StatusOr<Sameness>& sameness) const {
    if (sameness.ok()) {
      *comparison.differ = *sameness == Sameness::kDifferent;
    } else if (!absl::IsCancelled(sameness.status())) {
      unreadable_(About(comparison.b.member->path + ": not compared",
                        sameness.status()));
    }
  }

  const Resources& resources_;
  const Reporter& unreadable_;
};

}  // namespace

absl::Status CompareContents(ContentHome a, ContentHome b,
                             std::span<const Comparison> comparisons,
                             const Resources& resources,
                             const Reporter& unreadable) {
  if (comparisons.empty()) return absl::OkStatus();
  const ContentComparer comparer(resources, unreadable);
  if (a.disk && b.disk) return comparer.OfDisks(*a.disk, *b.disk, comparisons);
  if (a.archive && b.archive) {
    return comparer.OfArchives(*a.archive, *b.archive, comparisons);
  }
  return a.archive ? comparer.OfArchiveAndDisk(*a.archive, *b.disk, comparisons,
                                               &Comparison::a, &Comparison::b)
                   : comparer.OfArchiveAndDisk(*b.archive, *a.disk, comparisons,
                                               &Comparison::b, &Comparison::a);
}

}  // namespace tally
