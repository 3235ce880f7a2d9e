#include "lib/search/grep/compressed.h"

#include <algorithm>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lib/store/read/member_index.h"
#include "lib/support/base/magic.h"
#include "lib/support/base/parallel.h"
#include "lib/support/base/task_window.h"

namespace tally {
namespace {

// Whether a segment has the bytes that data with this magic number must have.
bool MayHoldMagic(const ByteCounts& counts, const MagicNumber& magic) {
  // bzip2's magic number is common letters, but its 15th byte, the top of a
  // pointer into a block of at most 900 kB, is below 7.
  if (magic.compression == Compression::kBzip2 &&
      std::ranges::count(std::span(counts).first(7), 0U) == 7) {
    return false;
  }
  return std::ranges::all_of(magic.bytes,
                             [&](uint8_t byte) { return counts[byte] > 0; });
}

// Whether the piece whose start row is `piece` begins as compressed data does.
absl::StatusOr<bool> BeginsCompressed(const Trie& trie, uint32_t piece) {
  std::string head;
  std::vector<Edge> edges;
  for (Node row = {piece, piece + 1}; head.size() < kCompressionMagicBytes;
       row = edges[0].child) {
    RETURN_IF_ERROR(trie.Children(row, edges));
    if (edges.empty()) break;
    head += static_cast<char>(edges[0].byte);
    if (CompressionOf(head)) return true;
  }
  return false;
}

// Appends the pieces among the start rows `starts` that begin with `magic`.
// In a piece trie, row i starts piece i, so bisection finds them without
// samples.
absl::Status BisectStartRows(const Trie& trie, Node starts,
                             const MagicNumber& magic,
                             std::vector<uint32_t>& pieces) {
  ASSIGN_OR_RETURN(const Node matching, trie.Descend(starts, magic.bytes));
  if (matching.empty()) return absl::OkStatus();
  if (matching.count() < starts.count()) {
    const uint32_t middle = starts.begin + starts.count() / 2;
    RETURN_IF_ERROR(
        BisectStartRows(trie, {starts.begin, middle}, magic, pieces));
    return BisectStartRows(trie, {middle, starts.end}, magic, pieces);
  }
  for (uint32_t piece = starts.begin; piece < starts.end; ++piece) {
    ASSIGN_OR_RETURN(const bool confirmed, magic.confirm == nullptr
                                               ? true
                                               : BeginsCompressed(trie, piece));
    if (confirmed) pieces.push_back(piece);
  }
  return absl::OkStatus();
}

// Appends those of `live` that begin as compressed data does.
absl::Status CheckHeads(const Segment& segment, std::span<const uint32_t> live,
                        std::vector<uint32_t>& pieces) {
  ASSIGN_OR_RETURN(const std::span<const Piece> all, segment.Pieces());
  std::vector<Slice> slices;
  for (const uint32_t piece : live) {
    slices.push_back(
        {piece, 0,
         std::min<uint32_t>(all[piece].length, kCompressionMagicBytes)});
  }
  constexpr uint64_t kWithinAnyBudget = 24 << 20;
  ASSIGN_OR_RETURN(const Texts heads,
                   segment.Read(slices, {.memory = kWithinAnyBudget}));
  for (size_t i = 0; i < live.size(); ++i) {
    if (CompressionOf(heads.views[i])) pieces.push_back(live[i]);
  }
  return absl::OkStatus();
}

// The pieces of a line trie in which some line begins with a magic number. No
// magic number holds a newline.
absl::StatusOr<std::vector<uint32_t>> PiecesWithMagicLines(
    const Segment& segment) {
  const Trie& trie = *segment.index();
  std::vector<Node> nodes;
  for (const MagicNumber& magic : MagicNumbers()) {
    if (!MayHoldMagic(segment.byte_counts(), magic)) continue;
    ASSIGN_OR_RETURN(nodes.emplace_back(),
                     trie.Descend(trie.Starts(), magic.bytes));
  }
  ASSIGN_OR_RETURN(const std::vector<LineCount> counts,
                   segment.CountLines(nodes));
  std::vector<uint32_t> pieces;
  pieces.reserve(counts.size());
  for (const LineCount count : counts) pieces.push_back(count.piece);
  return pieces;
}

// Appends the pieces that begin as compressed data does, in any order.
absl::Status FindCompressedPieces(const Archive& archive,
                                  const format::SegmentEntry& entry,
                                  std::vector<uint32_t>& pieces) {
  ASSIGN_OR_RETURN(const auto segment, archive.OpenSegmentHead(entry.id));
  const Trie* trie = segment->index();
  if (trie != nullptr && trie->of_lines()) {
    ASSIGN_OR_RETURN(const std::vector<uint32_t> some,
                     PiecesWithMagicLines(*segment));
    return some.empty() ? absl::OkStatus() : CheckHeads(*segment, some, pieces);
  }
  for (const MagicNumber& magic : MagicNumbers()) {
    if (!MayHoldMagic(segment->byte_counts(), magic)) continue;
    if (trie == nullptr) {
      return CheckHeads(*segment, NonZero(entry.Weights()), pieces);
    }
    RETURN_IF_ERROR(BisectStartRows(*trie, trie->Starts(), magic, pieces));
  }
  return absl::OkStatus();
}

// Counts the members whose first piece is in `pieces`, which has a sorted list
// for each segment of the commit.
absl::StatusOr<CompressedMembers> CountUsersOfFirstPieces(
    const Archive& archive, std::span<const std::vector<uint32_t>> pieces,
    const MemberFilter& filter) {
  CompressedMembers found;
  const auto count = [&](const Member& member) {
    if (filter.Admits(member.path) &&
        (found.count++ == 0 || member.path < found.first_path)) {
      found.first_path = member.path;
    }
    return absl::OkStatus();
  };
  const Reporter skip_damage = [](const absl::Status&) {};
  ASSIGN_OR_RETURN(std::vector<Member> irregular,
                   archive.catalog().Irregular(skip_damage));
  const MemberIndex members(archive, std::move(irregular));
  std::vector<PieceId> ids;
  std::mutex mutex;
  RETURN_IF_ERROR(ParallelForReading(pieces.size(), 1, 0, [&](size_t i) {
    const format::SegmentEntry& entry = archive.commit().segments[i];
    const auto count_user = [&](const PieceUser& user) {
      const std::lock_guard lock(mutex);
      return count(user.member);
    };
    return members.VisitPlainUsers(entry, pieces[i], count_user, skip_damage);
  }));
  for (size_t i = 0; i < pieces.size(); ++i) {
    const SegmentId segment = archive.commit().segments[i].id;
    for (const uint32_t piece : pieces[i]) ids.push_back({segment, piece});
  }
  std::ranges::sort(ids);
  for (const Member& member : members.irregular()) {
    if (!member.extents.empty() && !member.extents[0].hole &&
        std::ranges::binary_search(ids, member.extents[0].piece)) {
      RETURN_IF_ERROR(count(member));
    }
  }
  return found;
}

}  // namespace

absl::StatusOr<CompressedMembers> FindCompressedMembers(
    const Archive& archive, const MemberFilter& filter, int threads) {
  const std::vector<format::SegmentEntry>& entries = archive.commit().segments;
  std::vector<std::vector<uint32_t>> pieces(entries.size());
  RETURN_IF_ERROR(
      ParallelForReading(entries.size(), threads, kAnyMemory, [&](size_t i) {
        const absl::Status status =
            FindCompressedPieces(archive, entries[i], pieces[i]);
        std::ranges::sort(pieces[i]);
        return absl::IsDataLoss(status) ? absl::OkStatus() : status;
      }));
  if (std::ranges::all_of(pieces, std::ranges::empty)) {
    return CompressedMembers();
  }
  auto found = CountUsersOfFirstPieces(archive, pieces, filter);
  if (absl::IsDataLoss(found.status())) return CompressedMembers();
  return found;
}

}  // namespace tally
