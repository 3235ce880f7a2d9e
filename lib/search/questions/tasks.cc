#include "lib/search/questions/tasks.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "lib/store/read/part.h"
#include "lib/store/read/segment_tasks.h"
#include "lib/support/base/task_window.h"
#include "lib/support/io/bad_sectors.h"

namespace tally {
namespace {

// An archive with more text than this can keep several threads busy by itself.
constexpr uint64_t kSmallArchiveBytes = 8 << 20;
// Enough to decode a small archive whole.
constexpr uint64_t kSmallArchiveMemory = 8 * kSmallArchiveBytes;

uint64_t SegmentBytes(const Archive& archive) {
  uint64_t bytes = 0;
  for (const auto& entry : archive.commit().segments) bytes += entry.text_bytes;
  return bytes;
}

}  // namespace

absl::StatusOr<std::vector<Slice>> LivePieces(const SegmentTask& task) {
  ASSIGN_OR_RETURN(const auto pieces, task.segment->Pieces());
  const std::vector<uint64_t> weights = task.entry.Weights();
  std::vector<Slice> live = WholePieces(pieces);
  std::erase_if(live,
                [&](const Slice& slice) { return weights[slice.piece] == 0; });
  return live;
}

absl::Status ForEachSegment(
    const ArchiveList& archives, const Resources& resources,
    const std::function<absl::Status(const SegmentTask&)>& run) {
  // The tasks of archive i are those from firsts[i] up to firsts[i + 1].
  std::vector<size_t> firsts(archives.size + 1);
  std::vector<int> most_workers(archives.size + 1, resources.threads);
  RETURN_IF_ERROR(ParallelForReading(
      archives.size, resources.threads, resources.memory,
      [&](size_t i) -> absl::Status {
        ASSIGN_OR_RETURN(const auto archive, archives.open(i));
        firsts[i + 1] = archive->commit().segments.size();
        most_workers[i] = SegmentWorkers(*archive, resources);
        resources.progress.Expect(SegmentBytes(*archive));
        return resources.progress.Advance(0);
      }));
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  const size_t count = firsts.back();
  const int workers =
      std::clamp<size_t>(count, 1, std::ranges::min(most_workers));
  return ParallelForReading(
      count, workers, resources.memory, [&](size_t task) -> absl::Status {
        const size_t i =
            std::ranges::upper_bound(firsts, task) - firsts.begin() - 1;
        ASSIGN_OR_RETURN(const auto archive, archives.open(i));
        const auto& entry = archive->commit().segments[task - firsts[i]];
        if (!PartHas(archives.part, archive->commit(), entry.id)) {
          return resources.progress.Advance(entry.text_bytes);
        }
        ASSIGN_OR_RETURN(const auto segment, archive->OpenSegment(entry.id));
        // The last tasks take up the threads that fall idle.
        const int sharing = std::min<size_t>(workers, count - task);
        RETURN_IF_ERROR(run({i,
                             *archive,
                             entry,
                             segment,
                             {.threads = resources.threads / sharing,
                              .memory = ReadingMemory(resources, workers)}}));
        return resources.progress.Advance(entry.text_bytes);
      });
}

absl::Status ForEachArchive(
    const ArchiveList& archives, const Resources& resources,
    const std::function<absl::Status(size_t, const Archive&, const Resources&)>&
        run) {
  const int workers = std::clamp<size_t>(
      archives.size, 1, resources.Workers(kSmallArchiveMemory));
  Resources share = resources;
  share.threads /= workers;
  share.memory /= workers;
  std::vector<char> is_large(archives.size);
  // Every question reads the irregular members, which can be fetched ahead.
  const auto run_in_turn = [&](size_t i, const Archive& archive,
                               const Resources& own) {
    if (archive.remote()) {
      const absl::Status read = archive.catalog().Irregular().status();
      if (!IsLocalFault(read)) RETURN_IF_ERROR(read);
    }
    RETURN_IF_ERROR(AwaitWorker());
    return run(i, archive, own);
  };
  RETURN_IF_ERROR(ParallelForReading(
      archives.size, workers, resources.memory, [&](size_t i) -> absl::Status {
        RETURN_IF_ERROR(resources.progress.Advance(0));
        ASSIGN_OR_RETURN(const auto archive, archives.open(i));
        is_large[i] = SegmentBytes(*archive) > kSmallArchiveBytes;
        return is_large[i] ? absl::OkStatus() : run_in_turn(i, *archive, share);
      }));
  return ParallelForReading(
      archives.size, 1, resources.memory, [&](size_t i) -> absl::Status {
        if (!is_large[i]) return absl::OkStatus();
        ASSIGN_OR_RETURN(const auto archive, archives.open(i));
        return run_in_turn(i, *archive, resources);
      });
}

}  // namespace tally
