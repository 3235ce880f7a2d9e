#include "lib/support/io/caching_source.h"

#include <algorithm>
#include <future>
#include <utility>
#include <vector>

#include "lib/support/base/run_guarded.h"
#include "lib/support/base/task_window.h"
#include "lib/support/io/bad_sectors.h"
#include "lib/support/io/fetch_costs.h"

namespace tally {
namespace {

// One connection to an object store brings this much in about one latency.
constexpr uint64_t kRequestBytes = 4 << 20;
// A source that serves one request at a time gains nothing from short ones.
constexpr uint64_t kLoneRequestBytes = 32 << 20;

void CopyOverlap(Chunk& chunk, const ReadRequest& request) {
  const ByteRange held = chunk.range();
  const uint64_t begin = std::max(held.begin, request.offset);
  const uint64_t end = std::min(held.end, request.offset + request.out.size());
  if (begin >= end) return;
  std::copy_n(&chunk.bytes()[begin - held.begin], end - begin,
              &request.out[begin - request.offset]);
}

}  // namespace

CachingSource::CachingSource(std::shared_ptr<const Source> source,
                             std::shared_ptr<ChunkCache> cache)
    : source_(std::move(source)),
      cache_(std::move(cache)),
      id_(cache_->NewSource()),
      costs_(source_->Costs()) {}

CachingSource::~CachingSource() { cache_->RemoveSource(id_); }

const CachingSource* CachingSource::Of(const Source& source) {
  const auto* const filling = dynamic_cast<const ZeroFillingSource*>(&source);
  return dynamic_cast<const CachingSource*>(filling ? &filling->inner()
                                                    : &source);
}

ReadCosts CachingSource::Costs() const {
  const std::lock_guard lock(costs_mutex_);
  return costs_;
}

absl::StatusOr<PinnedChunks> CachingSource::Fetch(
    std::span<const ByteRange> ranges) const {
  const FetchCosts costs(Costs());
  std::promise<absl::Status> outcome;
  std::vector<Chunk*> made;
  PinnedChunks pinned =
      cache_->Pin(id_, ranges,
                  {costs.gap_bytes(),
                   costs.connections() > 1 ? kRequestBytes : kLoneRequestBytes,
                   outcome.get_future().share()},
                  made);
  if (!made.empty()) {
    const absl::Status read = RunGuarded([&] {
      std::vector<ReadRequest> requests;
      requests.reserve(made.size());
      for (Chunk* const chunk : made) {
        requests.push_back({chunk->range().begin, chunk->bytes()});
      }
      ExpectWaits(costs.connections());
      return source_->ReadBatch(requests);
    });
    if (!read.ok()) cache_->Discard(made);
    outcome.set_value(read);
    RETURN_IF_ERROR(read);
    const ReadCosts measured = source_->Costs();
    const std::lock_guard lock(costs_mutex_);
    costs_ = measured;
  }
  for (const auto& chunk : pinned.chunks()) RETURN_IF_ERROR(chunk->Await());
  return pinned;
}

absl::StatusOr<PinnedChunks> CachingSource::Prefetch(
    std::span<const ByteRange> ranges) const {
  absl::StatusOr<PinnedChunks> pinned = Fetch(ranges);
  if (IsDamageOrBadSector(pinned.status())) return PinnedChunks();
  return pinned;
}

absl::Status CachingSource::Read(uint64_t offset, std::span<char> out) const {
  const ReadRequest request = {offset, out};
  return ReadBatch({&request, 1});
}

absl::Status CachingSource::ReadBatch(
    std::span<const ReadRequest> requests) const {
  std::vector<ByteRange> ranges;
  for (const auto& [offset, out] : requests) {
    if (offset > UINT64_MAX - out.size()) return source_->ReadBatch(requests);
    ranges.push_back({offset, offset + out.size()});
  }
  const absl::StatusOr<PinnedChunks> pinned = Fetch(ranges);
  // The fault may lie in a gap, or in what another thread asked for.
  if (IsDamageOrBadSector(pinned.status())) return source_->ReadBatch(requests);
  RETURN_IF_ERROR(pinned.status());
  for (const auto& chunk : pinned->chunks()) {
    for (const ReadRequest& request : requests) CopyOverlap(*chunk, request);
  }
  return absl::OkStatus();
}

}  // namespace tally
