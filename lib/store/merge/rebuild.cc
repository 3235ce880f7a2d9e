#include "lib/store/merge/rebuild.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <map>
#include <numeric>
#include <utility>

#include "format/names.h"
#include "lib/store/merge/assemble.h"
#include "lib/store/merge/decode_origin.h"
#include "lib/support/io/read_ahead.h"

namespace tally {
namespace {

struct DecodeTask {
  PieceRequests requests;
  std::shared_future<absl::Status> done;
};

struct BuildTask {
  std::vector<uint32_t> origins;
  std::vector<const PieceUse*> uses;
  std::vector<Piece> pieces;
  uint64_t text_bytes = 0;  // 0 for a copy.
  AssembledSegment segment;
};

// Fulfils a promise even if its task throws or never runs.
class Completion {
 public:
  ~Completion() { promise_.set_value(outcome_); }

  std::shared_future<absl::Status> Await() { return promise_.get_future(); }
  absl::Status Report(const absl::Status& status) { return outcome_ = status; }

 private:
  std::promise<absl::Status> promise_;
  absl::Status outcome_ = absl::ResourceExhaustedError("out of memory");
};

format::PieceName NameOf(const Member& member, const PieceUse& use,
                         uint32_t slot) {
  const auto is_piece = [](const Extent& extent) { return !extent.hole; };
  const auto add = [](uint64_t sum, const Extent& e) { return sum + e.length; };
  const auto own = member.extents.begin() + use.extent;
  const auto back = std::make_reverse_iterator(own);
  const auto previous = std::find_if(back, member.extents.rend(), is_piece);
  const bool last = std::none_of(own + 1, member.extents.end(), is_piece);
  return {.piece = slot,
          .member = {.path = member.path,
                     .mode = member.mode,
                     .mtime = member.mtime,
                     .owner = member.owner,
                     .extras = member.extras,
                     .link_group = member.link_group},
          .offset = use.offset,
          .hole_before = std::accumulate(back, previous, uint64_t{0}, add),
          .last = last,
          .hole_after = last ? member.size - use.offset - own->length : 0};
}

class Rebuilder {
 public:
  Rebuilder(const PieceUsage& usage, std::span<const Group> groups,
            ResourcePool& pool, Writer& writer)
      : usage_(usage),
        groups_(groups),
        pool_(pool),
        writer_(writer),
        layout_(writer.options().layout),
        decodes_(usage.origins().size()),
        builds_(groups.size()),
        places_(usage.pieces().size()) {
    std::vector<uint32_t> group_of(places_.size());
    for (uint32_t g = 0; g < groups.size(); ++g) {
      for (uint32_t slot = 0; const PieceNumber piece : groups[g].pieces) {
        group_of[piece] = g;
        places_[piece].index = slot++;
      }
      if (groups[g].copy_of) {
        const Origin& origin = usage.origins()[*groups[g].copy_of];
        copies_.Add(g, *origin.archive->source(),
                    {origin.frame.offset, origin.frame.end()});
        continue;
      }
      AddRequests(g);
      ++unbuilt_;
    }
    for (const PieceUse& use : usage.uses()) {
      builds_[group_of[use.piece]].uses.push_back(&use);
    }
  }

  absl::StatusOr<std::vector<PieceId>> Run() && {
    // The backlog is bounded by its bytes. If it were by its tasks, a few small
    // ones behind a long one would leave the other cores idle.
    Pipeline pipeline =
        pool_.NewPipeline(kTasksPerSegment * pool_.least_backlog());
    for (uint32_t g = 0; g < groups_.size(); ++g) {
      RETURN_IF_ERROR(ReserveBacklog(builds_[g].text_bytes, pipeline));
      for (const uint32_t origin : builds_[g].origins) {
        RETURN_IF_ERROR(DecodeOnce(origin, pipeline));
      }
      RETURN_IF_ERROR(pipeline.Submit([this, g] { return Build(g); },
                                      [this, g] { return Append(g); }));
    }
    RETURN_IF_ERROR(pipeline.Drain());
    return std::move(places_);
  }

 private:
  static constexpr size_t kTasksPerSegment = 16;

  // Appends finished segments until there is room for `bytes` more.
  absl::Status ReserveBacklog(uint64_t bytes, Pipeline& pipeline) {
    const uint64_t most = pool_.least_backlog() * layout_.segment_bytes;
    while (held_bytes_ > 0 && held_bytes_ + bytes > most) {
      RETURN_IF_ERROR(pipeline.Advance());
    }
    held_bytes_ += bytes;
    return absl::OkStatus();
  }

  // The first group that needs an origin starts the task that serves them all.
  absl::Status DecodeOnce(uint32_t origin, Pipeline& pipeline) {
    if (decodes_[origin].done.valid()) return absl::OkStatus();
    auto completion = std::make_shared<Completion>();
    decodes_[origin].done = completion->Await();
    Pipeline::Step decode = [this, origin, to = std::move(completion)] {
      return to->Report(DecodeOrigin(usage_, origin, layout_.stride_shift,
                                     pool_, decodes_[origin].requests));
    };
    return pipeline.Submit(std::move(decode), absl::OkStatus);
  }

  void AddRequests(uint32_t g) {
    const Group& group = groups_[g];
    std::vector<PieceNumber> ascending = group.pieces;
    std::ranges::sort(ascending);
    for (const PieceNumber piece : ascending) {
      const uint32_t origin = usage_.origin_of(piece);
      PieceRequest& request = decodes_[origin].requests[g];
      if (request.pieces.empty()) builds_[g].origins.push_back(origin);
      request.pieces.push_back(piece - usage_.origins()[origin].begin);
      request.presorted = places_[piece].index < group.presorted;
      request.contribution.slots.push_back(places_[piece].index);
      builds_[g].text_bytes += usage_.pieces()[piece].length;
    }
  }

  std::string NamesOf(const BuildTask& build) const {
    std::vector<format::PieceName> names;
    names.reserve(build.uses.size());
    for (const PieceUse* use : build.uses) {
      names.push_back(NameOf(usage_.members()[use->member].member, *use,
                             places_[use->piece].index));
    }
    return format::EncodeNames(names);
  }

  absl::Status Build(uint32_t g) {
    const Group& group = groups_[g];
    if (group.copy_of) return absl::OkStatus();
    BuildTask& build = builds_[g];
    std::vector<Contribution> contributions;
    for (const uint32_t origin : build.origins) {
      const auto done = decodes_[origin].done;
      RETURN_IF_ERROR(done.get());
      contributions.push_back(
          std::move(decodes_[origin].requests.at(g).contribution));
    }
    for (const PieceNumber piece : group.pieces) {
      build.pieces.push_back(usage_.pieces()[piece]);
    }
    const ResourcePool::Lease lease(pool_, AssembleMemory(group, build.pieces));
    RETURN_IF_ERROR(pool_.progress().Advance(0));
    // The last few segments share the cores that no other will need.
    const int threads = std::max(pool_.threads() / unbuilt_, 1);
    ASSIGN_OR_RETURN(
        build.segment,
        AssembleSegment(group, build.pieces, std::move(contributions),
                        NamesOf(build), layout_, threads));
    --unbuilt_;
    return absl::OkStatus();
  }

  absl::Status Append(uint32_t g) {
    const BuildTask build = std::move(builds_[g]);
    held_bytes_ -= build.text_bytes;
    RETURN_IF_ERROR(copies_.Reach(g));
    const std::optional<uint32_t> copy_of = groups_[g].copy_of;
    const Origin* const origin =
        copy_of ? &usage_.origins()[*copy_of] : nullptr;
    ASSIGN_OR_RETURN(const SegmentId id,
                     origin
                         ? writer_.CopySegment(*origin->archive, origin->id)
                         : writer_.PutSegment(build.segment.body, build.pieces,
                                              build.segment.times));
    for (const PieceNumber piece : groups_[g].pieces)
      places_[piece].segment = id;
    return absl::OkStatus();
  }

  const PieceUsage& usage_;
  const std::span<const Group> groups_;
  ResourcePool& pool_;
  Writer& writer_;
  const Layout layout_;
  std::vector<DecodeTask> decodes_;  // By origin.
  std::vector<BuildTask> builds_;    // By group.
  std::vector<PieceId> places_;      // By piece.
  ReadAhead copies_;                 // By group.
  std::atomic<int> unbuilt_ = 0;
  uint64_t held_bytes_ = 0;  // Of the groups that are begun and not appended.
};

}  // namespace

absl::StatusOr<std::vector<PieceId>> WriteGroups(const PieceUsage& usage,
                                                 std::span<const Group> groups,
                                                 ResourcePool& pool,
                                                 Writer& writer) {
  return Rebuilder(usage, groups, pool, writer).Run();
}

}  // namespace tally
