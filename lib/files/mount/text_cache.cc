#include "lib/files/mount/text_cache.h"

#include <algorithm>
#include <new>
#include <utility>

namespace tally {
namespace {

// Whoever has walked for half as long as a decode takes is seldom about to
// stop.
constexpr double kEagerness = 2;

DecodeStrategy CheapestWalk(const Segment& segment, uint64_t bytes) {
  return segment.ReadCost(bytes, DecodeStrategy::kExpanded) <
                 segment.ReadCost(bytes, DecodeStrategy::kCoded)
             ? DecodeStrategy::kExpanded
             : DecodeStrategy::kCoded;
}

const Extent& ExtentOf(const InodeTable& inodes, const Portion& portion) {
  return inodes[portion.inode].member->extents[portion.extent];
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

absl::Status TextCache::Read(const Portion& portion, std::string& out) {
  const Extent& extent = ExtentOf(inodes_, portion);
  const Slice slice{extent.piece.index, portion.offset, portion.length};
  ASSIGN_OR_RETURN(const auto segment, archive_.OpenSegmentOf(extent));
  // Stored bytes are as quick to read again as to copy.
  if (segment->index() == nullptr)
    return Walk(*segment, slice, DecodeStrategy::kCoded, out);
  const DecodeStrategy way = CheapestWalk(*segment, slice.length);
  const double walk_cost = segment->ReadCost(slice.length, way);

  std::unique_lock lock(mutex_);
  Account& account = accounts_[extent.piece.segment];
  for (bool filled = false;;) {
    const auto decoded = account.decoded ? **account.decoded : nullptr;
    if (const auto text = decoded ? decoded->Find(slice) : std::nullopt) {
      recency_.splice(recency_.begin(), recency_, *account.decoded);
      hit_bytes_ += slice.length;
      lock.unlock();
      out += *text;
      return absl::OkStatus();
    }
    const bool wanted =
        !filled &&
        (decoding_ == &account || WorthDecoding(*segment, account, walk_cost));
    if (!wanted) break;
    if (decoding_ != nullptr) {
      decode_ended_.wait(lock);
    } else {
      Fill(*segment, portion, account, lock);
      filled = true;
    }
  }
  account.walked += walk_cost;
  ++activity_.walks;
  lock.unlock();
  return Walk(*segment, slice, way, out);
}

TextCache::Activity TextCache::activity() const {
  const std::lock_guard lock(mutex_);
  return activity_;
}

absl::Status TextCache::Walk(const Segment& segment, Slice slice,
                             DecodeStrategy way, std::string& out) {
  std::unique_lock lock(expanding_, std::defer_lock);
  if (way == DecodeStrategy::kExpanded) lock.lock();
  ASSIGN_OR_RETURN(const Texts texts,
                   segment.Read({&slice, 1}, {way, threads_}));
  out += texts.views[0];
  return absl::OkStatus();
}

bool TextCache::WorthDecoding(const Segment& segment, const Account& account,
                              double walk_cost) const {
  if (account.damaged) return false;
  // One who has read much of the last decode is likely to read much of this.
  const uint64_t kept = std::min<uint64_t>(segment.text_bytes(), most_bytes_);
  if (hit_bytes_ > kept / 8 &&
      segment.CheapestToRead(kept) == DecodeStrategy::kDecoded) {
    return true;
  }
  // A decode has all the threads, and a short walk one.
  return (account.walked + walk_cost) * threads_ * kEagerness >=
         segment.ReadCost(kept, DecodeStrategy::kDecoded);
}

void TextCache::Fill(const Segment& segment, const Portion& portion,
                     Account& account, std::unique_lock<std::mutex>& lock) {
  Drop(account);
  // A small segment is not worth the search for a neighbourhood.
  const bool whole =
      activity_.cached_bytes + segment.text_bytes() <= most_bytes_ ||
      segment.text_bytes() <= most_bytes_ / 64;
  decoding_ = &account;
  lock.unlock();
  const auto decoded = Decode(segment, portion, whole);
  lock.lock();
  decoding_ = nullptr;
  decode_ended_.notify_all();
  ++activity_.decodes;
  account.walked = 0;
  hit_bytes_ = 0;
  if (!decoded.ok()) {
    // Walks may yet pass clear of the damage, and each reports its own failure.
    account.damaged = absl::IsDataLoss(decoded.status());
    return;
  }
  const uint64_t bytes = (*decoded)->texts.storage.size();
  while (!recency_.empty() && activity_.cached_bytes + bytes > most_bytes_) {
    Drop(accounts_[recency_.back()->segment]);
  }
  account.decoded = recency_.insert(recency_.begin(), *decoded);
  activity_.cached_bytes += bytes;
}

absl::StatusOr<std::shared_ptr<const TextCache::Decoded>> TextCache::Decode(
    const Segment& segment, const Portion& portion, bool whole) const try {
  const auto decoded = std::make_shared<Decoded>();
  decoded->segment = ExtentOf(inodes_, portion).piece.segment;
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, segment.Pieces());
  // The last quarter is slack, as segments' neighbourhoods are a little apart.
  decoded->slices = whole
                        ? WholePieces(pieces)
                        : Neighbourhood(inodes_, portion, most_bytes_ / 4 * 3);
  ASSIGN_OR_RETURN(decoded->texts,
                   segment.Read(decoded->slices, {.threads = threads_}));
  return decoded;
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError("out of memory");
}

void TextCache::Drop(Account& account) {
  if (!account.decoded) return;
  activity_.cached_bytes -= (**account.decoded)->texts.storage.size();
  recency_.erase(*account.decoded);
  account.decoded.reset();
}

}  // namespace tally
