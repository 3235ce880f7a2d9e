#include "lib/search/questions/boundaries.h"

#include <algorithm>
#include <map>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "lib/search/questions/tasks.h"
#include "lib/store/read/segment_tasks.h"
#include "lib/support/base/task_window.h"

namespace tally {
namespace {

using WeightedTextVisitor =
    std::function<absl::Status(std::string_view, Weight)>;

constexpr Weight kOnce = 1;

// Adds `weight` times the strings that begin in `left` and end in `right`.
absl::Status VisitCrossing(std::string_view left, std::string_view right,
                           Weight weight, const WeightedTextVisitor& visit) {
  RETURN_IF_ERROR(visit(std::string(left).append(right), weight));
  RETURN_IF_ERROR(visit(left, -weight));
  return visit(right, -weight);
}

// The first and last bytes of extents: requested, then read together.
class ExtentEdges {
 public:
  // An edge has `margin` bytes, or all those of a shorter extent.
  explicit ExtentEdges(size_t margin) : margin_(margin), zeros_(margin, '\0') {}

  void RequestHead(const Extent& extent) { Request(extent, 0); }
  void RequestTail(const Extent& extent) {
    Request(extent, TailOffset(extent));
  }
  // About what the requests will take in memory.
  uint64_t bytes() const { return bytes_; }

  absl::Status Read(const Archive& archive, const Resources& resources) {
    std::vector<SegmentId> ids;
    for (const auto& [id, edges] : edges_) ids.push_back(id);
    const int workers = SegmentWorkers(archive, resources);
    const ReadOptions options = {.memory = ReadingMemory(resources, workers)};
    return ParallelForReading(
        ids.size(), workers, resources.memory, [&](size_t i) -> absl::Status {
          ASSIGN_OR_RETURN(const auto segment, archive.OpenSegment(ids[i]));
          return ReadFrom(*segment, options, edges_.at(ids[i]));
        });
  }

  std::string_view Head(const Extent& extent) const { return At(extent, 0); }
  std::string_view Tail(const Extent& extent) const {
    return At(extent, TailOffset(extent));
  }

  void Clear() {
    edges_.clear();
    bytes_ = 0;
  }

 private:
  // By piece, offset and length.
  using Edges = std::map<std::tuple<uint32_t, uint32_t, uint32_t>, std::string>;
  static constexpr uint64_t kBytesPerEntry = 128;

  static absl::Status ReadFrom(const Segment& segment, ReadOptions options,
                               Edges& edges) {
    std::vector<Slice> slices;
    for (const auto& [key, bytes] : edges) {
      const auto [piece, offset, length] = key;
      slices.push_back({piece, offset, length});
    }
    ASSIGN_OR_RETURN(const Texts texts, segment.Read(slices, options));
    auto view = texts.views.begin();
    for (auto& [key, bytes] : edges) bytes = *view++;
    return absl::OkStatus();
  }

  uint64_t Length(const Extent& extent) const {
    return std::min<uint64_t>(margin_, extent.length);
  }
  uint64_t TailOffset(const Extent& extent) const {
    return extent.length - Length(extent);
  }

  void Request(const Extent& extent, uint64_t offset) {
    if (extent.hole) return;
    Edges& edges = edges_[extent.piece.segment];
    if (edges.try_emplace({extent.piece.index, offset, Length(extent)})
            .second) {
      bytes_ += Length(extent) + kBytesPerEntry;
    }
  }

  std::string_view At(const Extent& extent, uint64_t offset) const {
    if (extent.hole) return std::string_view(zeros_).substr(0, Length(extent));
    return edges_.at(extent.piece.segment)
        .at({extent.piece.index, offset, Length(extent)});
  }

  const size_t margin_;
  const std::string zeros_;
  std::map<SegmentId, Edges> edges_;
  uint64_t bytes_ = 0;
};

// What each extent adds to its member's counts, beyond those of its piece. A
// string that crosses several boundaries is counted at the first.
class ExtentCorrections {
 public:
  explicit ExtentCorrections(const StringBounds& bounds)
      : bounds_(bounds),
        margin_(bounds.max_length() - 1),
        zeros_(bounds.max_length(), '\0'),
        edges_(margin_) {}

  ExtentEdges& edges() { return edges_; }

  // Requests the edges that Visit needs for extent `i`.
  void Request(const Member& member, size_t i) {
    if (CanCross(member, i)) edges_.RequestHead(member.extents[i]);
    if (!CanCross(member, i + 1)) return;
    edges_.RequestTail(member.extents[i]);
    for (const Extent& next : WithinMargin(member, i + 1))
      edges_.RequestHead(next);
  }

  absl::Status Visit(const Member& member, size_t i,
                     const WeightedTextVisitor& visit) const {
    const Extent& extent = member.extents[i];
    if (extent.hole && bounds_.holds_nul) {
      RETURN_IF_ERROR(VisitHole(extent.length, visit));
    }
    if (bounds_.leading_newline) {
      RETURN_IF_ERROR(VisitLeadingNewline(member, i, visit));
    }
    return CanCross(member, i + 1) ? VisitEnd(member, i, visit)
                                   : absl::OkStatus();
  }

 private:
  // Whether a string within the bounds can cross the boundary before extent
  // `i`.
  bool CanCross(const Member& member, size_t i) const {
    if (margin_ == 0 || i == 0 || i >= member.extents.size()) return false;
    const Extent& before = member.extents[i - 1];
    if (!before.hole && before.ends_line && !bounds_.spans_lines) return false;
    return bounds_.holds_nul || (!before.hole && !member.extents[i].hole);
  }

  // The extents that a string can run into from before extent `first`.
  std::span<const Extent> WithinMargin(const Member& member,
                                       size_t first) const {
    size_t end = first;
    for (uint64_t bytes = 0; bytes < margin_ && CanCross(member, end); ++end) {
      bytes += member.extents[end].length;
    }
    return std::span(member.extents).subspan(first, end - first);
  }

  // Past the longest string, each further zero adds one occurrence of every run
  // of zeros: the counts of that many zeros, less those of one fewer.
  absl::Status VisitHole(uint64_t length,
                         const WeightedTextVisitor& visit) const {
    const std::string_view zeros = zeros_;
    if (length <= zeros.size()) return visit(zeros.substr(0, length), kOnce);
    const Weight further = length - zeros.size();
    RETURN_IF_ERROR(visit(zeros, further + 1));
    return visit(zeros.substr(1), -further);
  }

  // Every piece has been counted with a newline before it, and no hole has. An
  // extent should have one just if no string runs into it.
  absl::Status VisitLeadingNewline(const Member& member, size_t i,
                                   const WeightedTextVisitor& visit) const {
    const Extent& extent = member.extents[i];
    const bool has_one = !extent.hole;
    const bool needs_one = !CanCross(member, i);
    if (has_one == needs_one) return absl::OkStatus();
    return VisitCrossing("\n", edges_.Head(extent), needs_one ? kOnce : -kOnce,
                         visit);
  }

  // The strings that begin in extent `i`, or at its leading newline, and run
  // past its end.
  absl::Status VisitEnd(const Member& member, size_t i,
                        const WeightedTextVisitor& visit) const {
    std::string left(edges_.Tail(member.extents[i]));
    if (bounds_.leading_newline && !CanCross(member, i) &&
        left.size() < margin_) {
      left.insert(0, "\n");
    }
    std::string right;
    for (const Extent& next : WithinMargin(member, i + 1)) {
      right += edges_.Head(next).substr(0, margin_ - right.size());
    }
    return VisitCrossing(left, right, kOnce, visit);
  }

  const StringBounds& bounds_;
  const size_t
      margin_;  // The most that a string has on one side of a boundary.
  const std::string zeros_;
  ExtentEdges edges_;
};

}  // namespace

std::vector<Slice> SlicesAround(std::span<const Position> ends,
                                std::span<const Piece> pieces,
                                const StringBounds& bounds) {
  std::vector<Slice> windows;
  for (const auto [piece, offset] : ends) {
    const uint32_t begin = offset - std::min(offset, bounds.longest_pattern);
    const uint32_t end =
        std::min(offset + bounds.longest_extension, pieces[piece].length);
    if (!windows.empty() && windows.back().piece == piece &&
        begin <= windows.back().offset + windows.back().length) {
      windows.back().length = end - windows.back().offset;
    } else if (begin < end) {
      windows.push_back({piece, begin, end - begin});
    }
  }
  return windows;
}

absl::Status VisitSlices(const Segment& segment, std::span<const Slice> slices,
                         const StringBounds& bounds, ReadOptions options,
                         const IndexedTextVisitor& visit) {
  if (slices.empty()) return absl::OkStatus();
  const size_t margin = bounds.max_length() - 1;
  std::string before;  // The last bytes before a part, within the margin.
  return segment.Stream(
      slices, options,
      [&](size_t i, const Slice& part, std::string_view text) -> absl::Status {
        const Slice& slice = slices[i];
        if (part.offset == slice.offset) {
          before = bounds.leading_newline && slice.offset == 0 ? "\n" : "";
        }
        if (!before.empty()) {
          RETURN_IF_ERROR(VisitCrossing(before, text.substr(0, margin), kOnce,
                                        std::bind_front(std::cref(visit), i)));
        }
        if (part.offset + part.length < slice.offset + slice.length) {
          before += text.substr(text.size() - std::min(margin, text.size()));
          before.erase(0, before.size() - std::min(margin, before.size()));
        }
        return visit(i, text, kOnce);
      });
}

absl::Status VisitBoundaries(const Archive& archive,
                             std::span<const Member> members,
                             const StringBounds& bounds,
                             const Resources& resources,
                             const IndexedTextVisitor& visit) {
  ExtentCorrections corrections(bounds);
  std::vector<std::pair<size_t, size_t>> batch;  // Of members and extents.
  const auto flush = [&]() -> absl::Status {
    RETURN_IF_ERROR(corrections.edges().Read(archive, resources));
    for (const auto& [member, i] : std::exchange(batch, {})) {
      RETURN_IF_ERROR(corrections.Visit(
          members[member], i, std::bind_front(std::cref(visit), member)));
    }
    corrections.edges().Clear();
    return resources.progress.Advance(0);
  };
  for (size_t member = 0; member < members.size(); ++member) {
    for (size_t i = 0; i < members[member].extents.size(); ++i) {
      corrections.Request(members[member], i);
      batch.emplace_back(member, i);
      if (corrections.edges().bytes() > resources.memory / 8)
        RETURN_IF_ERROR(flush());
    }
  }
  return flush();
}

}  // namespace tally
