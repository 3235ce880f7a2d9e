#include "lib/store/read/contents.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <utility>

#include "lib/store/read/content_cursor.h"
#include "lib/store/read/segment_tasks.h"
#include "lib/support/base/task_window.h"

namespace tally {
namespace {

// The members that need one segment alone, or none.
struct MemberGroup {
  std::vector<size_t> members;
  std::vector<PiecePart> pieces;
};

struct Grouping {
  std::vector<MemberGroup> groups;  // By segment.
  std::vector<size_t> spanning;     // The members that need several.
};

Grouping GroupBySegment(std::span<const Member> members) {
  std::map<std::optional<SegmentId>, MemberGroup> by_segment;
  Grouping grouping;
  for (size_t i = 0; i < members.size(); ++i) {
    std::optional<SegmentId> home;
    bool spans = false;
    for (const Extent& extent : members[i].extents) {
      if (extent.hole) continue;
      spans |= home && home != extent.piece.segment;
      home = extent.piece.segment;
    }
    if (spans) {
      grouping.spanning.push_back(i);
      continue;
    }
    MemberGroup& group = by_segment[home];
    group.members.push_back(i);
    for (const Extent& extent : members[i].extents) {
      if (extent.hole) continue;
      group.pieces.push_back(
          {extent.piece, 0, static_cast<uint32_t>(extent.length)});
    }
  }
  for (auto& [segment, group] : by_segment) {
    grouping.groups.push_back(std::move(group));
  }
  return grouping;
}

absl::Status Show(size_t index, MemberContent& content,
                  const ContentVisitor& visit) {
  absl::Status visited = visit(index, content);
  RETURN_IF_ERROR(content.Finish());
  return visited;
}

absl::Status VisitConcurrently(const Archive& archive,
                               std::span<const Member> members,
                               std::span<const MemberGroup> groups,
                               const Resources& resources,
                               const ContentVisitor& visit) {
  const BatchResources shares(
      archive,
      std::ranges::count_if(
          groups, [](const MemberGroup& g) { return !g.pieces.empty(); }),
      resources);
  return ParallelForReading(
      groups.size(), shares.workers, resources.memory, [&](size_t i) {
        RETURN_IF_ERROR(resources.progress.Advance(0));
        ASSIGN_OR_RETURN(
            const PieceBatch batch,
            PieceBatch::Read(archive, groups[i].pieces, shares.each));
        for (const size_t index : groups[i].members) {
          MemberContent content(archive, members[index], resources.progress,
                                [&](size_t, uint32_t) { return &batch; });
          RETURN_IF_ERROR(Show(index, content, visit));
        }
        return absl::OkStatus();
      });
}

}  // namespace

absl::StatusOr<Member> FindFile(const Archive& archive, std::string_view path) {
  ASSIGN_OR_RETURN(auto member, archive.catalog().Find(path));
  if (member && member->type == MemberType::kFile) return *std::move(member);
  const absl::Status why =
      member ? absl::InvalidArgumentError("not a regular file")
             : absl::NotFoundError("not found in the archive");
  return About(archive.name(), About(path, why));
}

uint64_t DataBytes(std::span<const Member> members) {
  uint64_t bytes = 0;
  for (const Member& member : members) {
    for (const Extent& extent : member.extents) {
      if (!extent.hole) bytes += extent.length;
    }
  }
  return bytes;
}

std::vector<size_t> StorageOrder(std::span<const Member> members) {
  const Grouping grouping = GroupBySegment(members);
  std::vector<size_t> order;
  for (const MemberGroup& group : grouping.groups) {
    order.insert(order.end(), group.members.begin(), group.members.end());
  }
  order.insert(order.end(), grouping.spanning.begin(), grouping.spanning.end());
  return order;
}

absl::Status VisitContents(const Archive& archive,
                           std::span<const Member> members, Visits visits,
                           const Resources& resources,
                           const ContentVisitor& visit) {
  resources.progress.Expect(DataBytes(members));
  std::vector<size_t> order;
  if (visits == Visits::kInOrder) {
    order.resize(members.size());
    std::iota(order.begin(), order.end(), 0);
  } else if (visits == Visits::kSerial ||
             resources.memory < DecodingMemory(archive)) {
    order = StorageOrder(members);
  } else {
    Grouping grouping = GroupBySegment(members);
    RETURN_IF_ERROR(
        VisitConcurrently(archive, members, grouping.groups, resources, visit));
    order = std::move(grouping.spanning);
  }
  ContentCursor cursor(archive, members, order, resources);
  for (const size_t index : order) {
    RETURN_IF_ERROR(Show(index, cursor.Advance(), visit));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> ReadRange(const Archive& archive,
                                      const Member& member, uint64_t offset,
                                      uint64_t length) {
  std::string out;
  for (const Extent& extent : member.extents) {
    if (out.size() == length) break;
    if (offset >= extent.length) {
      offset -= extent.length;
      continue;
    }
    const uint64_t size = std::min(extent.length - offset, length - out.size());
    if (extent.hole) {
      out.append(size, '\0');
    } else {
      ASSIGN_OR_RETURN(const auto segment, archive.OpenSegmentOf(extent));
      const Slice slice{extent.piece.index, static_cast<uint32_t>(offset),
                        static_cast<uint32_t>(size)};
      ASSIGN_OR_RETURN(const Texts texts, segment->Read({&slice, 1}));
      out += texts.views[0];
    }
    offset = 0;
  }
  return out;
}

}  // namespace tally
