#include "lib/support/io/chunk_cache.h"

#include <algorithm>
#include <iterator>

namespace tally {
namespace {

// About what the cache itself spends on a chunk.
constexpr uint64_t kChunkOverheadBytes = 256;

uint64_t ChargeFor(const Chunk& chunk) {
  return chunk.range().size() + kChunkOverheadBytes;
}

// Long ranges are also joined across a gap that adds little to them.
std::vector<ByteRange> JoinNear(std::vector<ByteRange> ranges, uint64_t gap) {
  std::ranges::sort(ranges, {}, &ByteRange::begin);
  std::vector<ByteRange> joined;
  uint64_t last_size = 0;
  for (const ByteRange range : ranges) {
    const uint64_t reach = gap > 0 ? gap + (last_size + range.size()) / 8 : 0;
    if (!joined.empty() && range.begin <= joined.back().end + reach) {
      joined.back().end = std::max(joined.back().end, range.end);
    } else {
      joined.push_back(range);
    }
    last_size = range.size();
  }
  return joined;
}

}  // namespace

PinnedChunks::~PinnedChunks() {
  if (cache_) cache_->Unpin(chunks_);
}

uint64_t PinnedChunks::bytes() const {
  uint64_t sum = 0;
  for (const auto& chunk : chunks_) sum += chunk->range().size();
  return sum;
}

uint64_t ChunkCache::NewSource() {
  const std::lock_guard lock(mutex_);
  return sources_++;
}

void ChunkCache::RemoveSource(uint64_t source) {
  const std::lock_guard lock(mutex_);
  EraseWithin(source, {0, UINT64_MAX});
}

ChunkCache::Chunks::const_iterator ChunkCache::FirstAfter(
    uint64_t source, uint64_t offset) const {
  const auto next = chunks_.upper_bound({source, offset});
  if (next == chunks_.begin()) return next;
  const auto last = std::prev(next);
  return last->first.first == source && last->second->range().end > offset
             ? last
             : next;
}

template <typename Found, typename Missing>
void ChunkCache::Survey(uint64_t source, ByteRange range, const Found& found,
                        const Missing& missing) const {
  for (auto it = FirstAfter(source, range.begin);
       range.begin < range.end && it != chunks_.end() &&
       it->first < Key(source, range.end);
       ++it) {
    const ByteRange held = it->second->range();
    if (range.begin < held.begin) missing(ByteRange{range.begin, held.begin});
    found(it->second);
    range.begin = held.end;
  }
  if (range.begin < range.end) missing(range);
}

bool ChunkCache::Has(uint64_t source, ByteRange range) const {
  const std::lock_guard lock(mutex_);
  bool whole = true;
  Survey(
      source, range, [](const auto&) {}, [&](ByteRange) { whole = false; });
  return whole;
}

PinnedChunks ChunkCache::Pin(uint64_t source, std::span<const ByteRange> ranges,
                             const Requests& requests,
                             std::vector<Chunk*>& made) {
  PinnedChunks pinned;
  pinned.cache_ = shared_from_this();
  const std::lock_guard lock(mutex_);
  std::vector<ByteRange> missing;
  for (const ByteRange range : ranges) {
    Survey(
        source, range, [&](const auto& chunk) { AddPin(chunk, pinned); },
        [&](ByteRange gap) { missing.push_back(gap); });
  }
  // All is allocated first, as a listed chunk that no one fills would be read.
  Chunks fresh;
  for (const ByteRange run : JoinNear(std::move(missing), requests.gap_bytes)) {
    EraseWithin(source, run);  // Chunks in a gap that is read again.
    for (ByteRange part = {run.begin, run.begin}; part.end < run.end;) {
      part = {part.end,
              part.end + std::min(run.end - part.end, requests.most_bytes)};
      auto chunk = std::make_shared<Chunk>(source, part, requests.outcome);
      fresh.emplace(chunk->key_, std::move(chunk));
    }
  }
  made.reserve(fresh.size());
  pinned.chunks_.reserve(pinned.chunks_.size() + fresh.size());
  for (const auto& [key, chunk] : fresh) {
    chunk->pins_ = 1;
    pinned.chunks_.push_back(chunk);
    made.push_back(chunk.get());
  }
  chunks_.merge(fresh);
  return pinned;
}

void ChunkCache::Discard(std::span<Chunk* const> chunks) {
  const std::lock_guard lock(mutex_);
  for (Chunk* const chunk : chunks) {
    if (chunk->listed_) Erase(*chunk);
  }
}

void ChunkCache::AddPin(const std::shared_ptr<Chunk>& chunk,
                        PinnedChunks& pinned) {
  if (!pinned.chunks_.empty() && pinned.chunks_.back() == chunk) return;
  pinned.chunks_.push_back(chunk);
  if (chunk->pins_++ > 0) return;
  chunk->entry_.splice(chunk->entry_.end(), idle_, chunk->place_);
  idle_bytes_ -= ChargeFor(*chunk);
}

void ChunkCache::Unpin(std::span<const std::shared_ptr<Chunk>> chunks) {
  const std::lock_guard lock(mutex_);
  for (const auto& chunk : chunks) {
    if (--chunk->pins_ > 0 || !chunk->listed_) continue;
    idle_.splice(idle_.begin(), chunk->entry_);
    idle_bytes_ += ChargeFor(*chunk);
  }
  while (idle_bytes_ > most_idle_bytes_) Erase(*idle_.back());
}

void ChunkCache::Erase(Chunk& chunk) {
  chunk.listed_ = false;
  if (chunk.pins_ == 0) {
    idle_.erase(chunk.place_);
    idle_bytes_ -= ChargeFor(chunk);
  }
  chunks_.erase(chunks_.find(chunk.key_));
}

void ChunkCache::EraseWithin(uint64_t source, ByteRange range) {
  for (auto it = chunks_.lower_bound({source, range.begin});
       it != chunks_.end() && it->first < Key(source, range.end);) {
    Erase(*(it++)->second);
  }
}

}  // namespace tally
