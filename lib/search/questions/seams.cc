#include "lib/search/questions/seams.h"

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "lib/store/read/segment_tasks.h"

namespace tally {
namespace {

constexpr Weight kOnce = 1;

// A string that crosses cuts is counted at the first of them.
class Seams {
 public:
  explicit Seams(const Scope& scope)
      : scope_(scope),
        margin_(scope.reach() - 1),
        zeros_(scope.reach(), '\0') {}

  void Want(const Member& member) {
    for (size_t i = 0; i < member.extents.size(); ++i) {
      const Extent& extent = member.extents[i];
      if (extent.hole) continue;
      const auto length = static_cast<uint32_t>(Margin(extent));
      const auto [segment, piece] = extent.piece;
      if (Crossed(member, i)) edges_[segment][{piece, 0, length}];
      if (Crossed(member, i + 1)) {
        edges_[segment][{piece, extent.length - length, length}];
      }
    }
  }

  absl::Status Read(const Archive& archive, const Resources& resources) {
    std::vector<SegmentId> ids;
    for (const auto& [id, edges] : edges_) ids.push_back(id);
    return ParallelFor(ids.size(), SegmentWorkers(archive, resources),
                       [&](size_t i) {
                         return ReadEdges(archive, ids[i], edges_.at(ids[i]));
                       });
  }

  absl::Status Visit(const Member& member, const TermVisitor& visit) const {
    for (size_t i = 0; i < member.extents.size(); ++i) {
      const Extent& extent = member.extents[i];
      const bool starts = !Crossed(member, i);
      if (extent.hole && scope_.holds_nul) {
        RETURN_IF_ERROR(VisitHole(extent.length, visit));
      }
      // Every piece has been given a leading newline, and no hole has.
      if (scope_.leading_newline && starts == extent.hole) {
        RETURN_IF_ERROR(
            VisitJoin("\n", Head(extent), starts ? kOnce : -kOnce, visit));
      }
      if (!Crossed(member, i + 1)) continue;
      std::string left(Tail(extent));
      if (scope_.leading_newline && starts && left.size() < margin_) {
        left.insert(0, "\n");
      }
      RETURN_IF_ERROR(VisitJoin(left, Following(member, i + 1), kOnce, visit));
    }
    return absl::OkStatus();
  }

 private:
  // By piece, offset and length.
  using Edges = std::map<std::tuple<uint32_t, uint32_t, uint32_t>, std::string>;

  static absl::Status ReadEdges(const Archive& archive, SegmentId id,
                                Edges& edges) {
    std::vector<Slice> slices;
    for (const auto& [key, bytes] : edges) {
      const auto [piece, offset, length] = key;
      slices.push_back({piece, offset, length});
    }
    ASSIGN_OR_RETURN(const auto segment, archive.OpenSegment(id));
    ASSIGN_OR_RETURN(const Texts texts, segment->Read(slices));
    auto view = texts.views.begin();
    for (auto& [key, bytes] : edges) bytes = *view++;
    return absl::OkStatus();
  }

  // Whether a string in the scope can cross the cut before extent `i`.
  bool Crossed(const Member& member, size_t i) const {
    if (margin_ == 0 || i == 0 || i >= member.extents.size()) return false;
    const Extent& before = member.extents[i - 1];
    if (!before.hole && before.ends_line && !scope_.spans_lines) return false;
    return scope_.holds_nul || (!before.hole && !member.extents[i].hole);
  }

  uint64_t Margin(const Extent& extent) const {
    return std::min<uint64_t>(margin_, extent.length);
  }

  std::string_view EdgeAt(const Extent& extent, uint64_t offset) const {
    if (extent.hole) return Zeros(Margin(extent));
    return edges_.at(extent.piece.segment)
        .at({extent.piece.index, offset, Margin(extent)});
  }
  std::string_view Head(const Extent& extent) const {
    return EdgeAt(extent, 0);
  }
  std::string_view Tail(const Extent& extent) const {
    return EdgeAt(extent, extent.length - Margin(extent));
  }
  std::string_view Zeros(uint64_t length) const {
    return std::string_view(zeros_).substr(0, length);
  }

  // The margin's worth of bytes from extent `i` on.
  std::string Following(const Member& member, size_t i) const {
    std::string bytes;
    for (; bytes.size() < margin_ && Crossed(member, i); ++i) {
      bytes += Head(member.extents[i]).substr(0, margin_ - bytes.size());
    }
    return bytes;
  }

  // Past the reach, each further zero adds one occurrence of every run of
  // zeros: as many as a run of the reach has more than a run one shorter.
  absl::Status VisitHole(uint64_t length, const TermVisitor& visit) const {
    if (length <= zeros_.size()) return visit(Zeros(length), kOnce);
    const Weight further = length - zeros_.size();
    RETURN_IF_ERROR(visit(zeros_, further + 1));
    return visit(Zeros(margin_), -further);
  }

  const Scope& scope_;
  const size_t margin_;  // The most that a string has on one side of a cut.
  const std::string zeros_;
  std::map<SegmentId, Edges> edges_;
};

}  // namespace

absl::Status VisitJoin(std::string_view left, std::string_view right,
                       Weight weight, const TermVisitor& visit) {
  RETURN_IF_ERROR(visit(std::string(left).append(right), weight));
  RETURN_IF_ERROR(visit(left, -weight));
  return visit(right, -weight);
}

absl::Status VisitSeams(const Archive& archive, std::span<const Member> members,
                        const Scope& scope, const Resources& resources,
                        const SeamVisitor& visit) {
  Seams seams(scope);
  for (const Member& member : members) seams.Want(member);
  RETURN_IF_ERROR(seams.Read(archive, resources));
  for (size_t i = 0; i < members.size(); ++i) {
    RETURN_IF_ERROR(seams.Visit(members[i], std::bind_front(visit, i)));
  }
  return absl::OkStatus();
}

}  // namespace tally
