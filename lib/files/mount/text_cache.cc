#include "lib/files/mount/text_cache.h"

#include <algorithm>
#include <new>
#include <utility>

namespace tally {
namespace {

const Extent& ExtentOf(const InodeTable& inodes, const ExtentRange& range) {
  return inodes[range.inode].member->extents[range.extent];
}

}  // namespace

std::optional<std::string_view> TextCache::Decoded::Find(Slice slice) const {
  const auto held =
      std::ranges::lower_bound(slices, slice.piece, {}, &Slice::piece);
  if (held == slices.end() || held->piece != slice.piece ||
      held->offset > slice.offset ||
      held->offset + held->length < slice.offset + slice.length) {
    return std::nullopt;
  }
  return texts.views[held - slices.begin()].substr(slice.offset - held->offset,
                                                   slice.length);
}

absl::Status TextCache::Read(const ExtentRange& range, std::string& out) {
  const Extent& extent = ExtentOf(inodes_, range);
  const Slice slice{extent.piece.index, range.offset, range.length};
  ASSIGN_OR_RETURN(const auto segment, archive_.OpenSegmentOf(extent));

  std::unique_lock lock(mutex_);
  SegmentState& state = states_[extent.piece.segment];
  for (bool filled = false;;) {
    const auto decoded = state.decoded ? **state.decoded : nullptr;
    if (const auto text = decoded ? decoded->Find(slice) : std::nullopt) {
      lru_.splice(lru_.begin(), lru_, *state.decoded);
      hit_bytes_ += slice.length;
      lock.unlock();
      out += *text;
      return absl::OkStatus();
    }
    const bool wanted =
        !filled &&
        (decoding_ == &state || ShouldDecode(*segment, state, slice.length));
    if (!wanted) break;
    if (decoding_ != nullptr) {
      decode_ended_.wait(lock);
    } else {
      Fill(*segment, range, state, lock);
      filled = true;
    }
  }
  state.account.NoteWalk(*segment, slice.length);
  ++stats_.walks;
  lock.unlock();
  return Walk(*segment, slice, out);
}

TextCache::Stats TextCache::stats() const {
  const std::lock_guard lock(mutex_);
  return stats_;
}

absl::Status TextCache::Walk(const Segment& segment, Slice slice,
                             std::string& out) {
  const DecodeStrategy strategy = DecodeAccount::WalkFor(segment, slice.length);
  std::unique_lock lock(expanding_, std::defer_lock);
  if (strategy == DecodeStrategy::kExpanded) lock.lock();
  ASSIGN_OR_RETURN(
      const Texts texts,
      segment.Read({&slice, 1}, {strategy, threads_, working_memory_}));
  out += texts.views[0];
  return absl::OkStatus();
}

bool TextCache::ShouldDecode(const Segment& segment, const SegmentState& state,
                             uint64_t bytes) const {
  const uint64_t kept = std::min<uint64_t>(segment.text_bytes(), capacity_);
  // A reader that used much of the last decode will probably read all of this.
  const uint64_t foreseen = hit_bytes_ > kept / 8 ? kept : bytes;
  return !state.damaged &&
         state.account.ShouldDecode(segment, foreseen, kept, threads_,
                                    working_memory_);
}

void TextCache::Fill(const Segment& segment, const ExtentRange& range,
                     SegmentState& state, std::unique_lock<std::mutex>& lock) {
  Drop(state);
  // A small segment is not worth the search for a window.
  const bool whole = stats_.cached_bytes + segment.text_bytes() <= capacity_ ||
                     segment.text_bytes() <= capacity_ / 64;
  decoding_ = &state;
  lock.unlock();
  const auto decoded = Decode(segment, range, whole);
  lock.lock();
  decoding_ = nullptr;
  decode_ended_.notify_all();
  ++stats_.decodes;
  state.account.NoteDecode();
  hit_bytes_ = 0;
  if (!decoded.ok()) {
    // Walks may yet pass clear of the damage, and each reports its own failure.
    state.damaged = absl::IsDataLoss(decoded.status());
    return;
  }
  const uint64_t bytes = (*decoded)->texts.storage.size();
  while (!lru_.empty() && stats_.cached_bytes + bytes > capacity_) {
    Drop(states_[lru_.back()->segment]);
  }
  state.decoded = lru_.insert(lru_.begin(), *decoded);
  stats_.cached_bytes += bytes;
}

absl::StatusOr<std::shared_ptr<const TextCache::Decoded>> TextCache::Decode(
    const Segment& segment, const ExtentRange& range, bool whole) const try {
  const auto decoded = std::make_shared<Decoded>();
  decoded->segment = ExtentOf(inodes_, range).piece.segment;
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, segment.Pieces());
  // The last quarter is slack, as the segments' windows differ a little.
  decoded->slices = whole ? WholePieces(pieces)
                          : ReadaheadSlices(inodes_, range, capacity_ / 4 * 3);
  ASSIGN_OR_RETURN(decoded->texts,
                   segment.Read(decoded->slices, {.threads = threads_,
                                                  .memory = working_memory_}));
  return decoded;
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError("out of memory");
}

void TextCache::Drop(SegmentState& state) {
  if (!state.decoded) return;
  stats_.cached_bytes -= (**state.decoded)->texts.storage.size();
  lru_.erase(*state.decoded);
  state.decoded.reset();
}

}  // namespace tally
