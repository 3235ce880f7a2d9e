#include "lib/store/write/ref_counts.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/numeric/int128.h"
#include "format/bytes.h"
#include "lib/store/read/weight_table.h"
#include "lib/store/write/weighted_counts.h"
#include "lib/support/base/count_bytes.h"

namespace tally {
namespace {

constexpr uint64_t kOpenSegmentCacheBytes = 32 << 20;

// Each byte that occurs, and how often: a small piece has few.
std::string PackCounts(const ByteCounts& counts) {
  std::string packed;
  for (size_t byte = 0; byte < counts.size(); ++byte) {
    if (counts[byte] == 0) continue;
    format::PutFixed<uint8_t>(byte, packed);
    format::PutVarint(counts[byte], packed);
  }
  packed.shrink_to_fit();
  return packed;
}

ByteCounts UnpackCounts(std::string_view packed) {
  ByteCounts counts{};
  for (format::ByteReader in(packed); in.remaining() > 0;) {
    const auto byte = in.Fixed<uint8_t>();
    counts[byte] = in.Varint();
  }
  return counts;
}

// Counts that sum to `bytes`, for what `known` lacks. They are exact if `old`
// counted the same contents, and otherwise in proportion to what it has over.
ByteCounts EstimateRest(const ByteCounts& old, const ByteCounts& known,
                        uint64_t bytes) {
  ByteCounts rest{};
  for (size_t b = 0; b < rest.size(); ++b) {
    rest[b] = old[b] - std::min(old[b], known[b]);
  }
  // The zeros include the holes, which a later change may subtract in full.
  const uint64_t zeros = std::min(std::exchange(rest[0], 0), bytes);
  uint64_t from = std::reduce(rest.begin(), rest.end());
  uint64_t to = bytes - zeros;
  for (uint64_t& count : rest) {
    if (count == 0) continue;
    const auto scaled = static_cast<uint64_t>(absl::uint128(count) * to / from);
    from -= std::exchange(count, scaled);
    to -= scaled;
  }
  rest[0] = zeros + to;
  return rest;
}

}  // namespace

PieceRefCounts::PieceRefCounts(const format::Commit& base, FrameSource frames,
                               DamagedSegments& damaged)
    : frames_(std::move(frames)),
      damaged_(damaged),
      segments_(kOpenSegmentCacheBytes),
      next_segment_(base.next_segment),
      counts_(base.byte_counts),
      old_counts_(base.byte_counts) {
  for (const auto& entry : base.segments) refs_[entry.id].entry = entry;
}

SegmentId PieceRefCounts::NewSegment() {
  const SegmentId id = next_segment_;
  next_segment_ = static_cast<SegmentId>(static_cast<uint32_t>(id) + 1);
  refs_[id].entry.id = id;
  return id;
}

void PieceRefCounts::SegmentWritten(
    SegmentId id, const format::FramePlace& frame, uint32_t pieces,
    uint32_t text_bytes, const std::optional<format::TimeSpans>& times) {
  SegmentRefs& refs = refs_.at(id);
  refs.entry.frame = frame;
  refs.entry.text_bytes = text_bytes;
  refs.entry.times = times;
  refs.weights.resize(pieces);
  refs.uncounted.resize(pieces);
}

absl::StatusOr<std::shared_ptr<const Segment>> PieceRefCounts::OpenSegment(
    SegmentId id) {
  if (auto cached = segments_.Find(id)) return cached;
  ASSIGN_OR_RETURN(std::unique_ptr<Segment> segment,
                   Segment::Open(frames_.Open(refs_.at(id).entry.frame)));
  return segments_.Put(id, std::move(segment));
}

bool PieceRefCounts::Knows(const Member& member) const {
  return std::ranges::all_of(member.extents, [&](const Extent& extent) {
    if (extent.hole) return true;
    const auto it = refs_.find(extent.piece.segment);
    if (it == refs_.end()) return false;
    const SegmentRefs& refs = it->second;
    return extent.piece.index < refs.weights.size() ||
           extent.piece.index < refs.entry.pieces();
  });
}

void PieceRefCounts::Adjust(std::span<const Extent> extents, int change,
                            Counts counts) {
  const int uncounted = counts == Counts::kToRead ? change : 0;
  for (const Extent& extent : extents) {
    if (extent.hole) {
      counts_[0] += extent.length * change;
      old_counts_[0] += extent.length * change;
      continue;
    }
    SegmentRefs& refs = refs_.at(extent.piece.segment);
    const size_t index = extent.piece.index;
    if (refs.weights.empty()) refs.weights = refs.entry.Weights();
    refs.weights.resize(std::max(refs.weights.size(), index + 1));
    refs.uncounted.resize(refs.weights.size());

    uint64_t& weight = refs.weights[index];
    if (weight == 0) refs.entry.live_bytes += extent.length;
    weight += change;
    if (weight == 0) refs.entry.live_bytes -= extent.length;
    refs.uncounted[index] += uncounted;
  }
}

void PieceRefCounts::AddRefs(std::span<const Extent> extents, Counts counts) {
  Adjust(extents, 1, counts);
}

void PieceRefCounts::Release(std::span<const Extent> extents, Counts counts) {
  Adjust(extents, -1, counts);
}

std::vector<SegmentId> PieceRefCounts::ChangedSegments() const {
  std::vector<SegmentId> changed;
  for (const auto& [id, refs] : refs_) {
    if (!refs.weights.empty()) changed.push_back(id);
  }
  return changed;
}

void PieceRefCounts::AddCounts(const ByteCounts& counts, uint64_t times) {
  AddByteCounts(counts, times, counts_);
}

void PieceRefCounts::SetCounts(const ByteCounts& counts) {
  counts_ = counts;
  for (auto& [id, refs] : refs_) std::ranges::fill(refs.uncounted, 0);
}

void PieceRefCounts::KeepCounts(PieceId piece, const ByteCounts& counts) {
  std::vector<std::string>& kept = refs_.at(piece.segment).kept_counts;
  if (piece.index == kept.size()) kept.push_back(PackCounts(counts));
}

absl::Status PieceRefCounts::Count(const SegmentRefs& refs,
                                   std::span<const uint64_t> times,
                                   int threads) {
  if (std::ranges::all_of(times, [](uint64_t n) { return n == 0; })) {
    return absl::OkStatus();
  }
  if (refs.kept_counts.size() == times.size()) {
    for (size_t i = 0; i < times.size(); ++i) {
      AddCounts(UnpackCounts(refs.kept_counts[i]), times[i]);
    }
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const auto segment, OpenSegment(refs.entry.id));
  if (segment->piece_count() != times.size()) {
    return About(frames_.source->name(),
                 Damaged(refs.entry.frame.offset,
                         "the segment disagrees with the commit"));
  }
  ASSIGN_OR_RETURN(const ByteCounts counts,
                   WeightedByteCounts(*segment, times, threads));
  AddCounts(counts, 1);
  return absl::OkStatus();
}

absl::Status PieceRefCounts::CountChanges(int threads) {
  for (const auto& [id, refs] : refs_) {
    RETURN_IF_ERROR(Count(refs, refs.uncounted, threads));
  }
  return absl::OkStatus();
}

// What a lost piece held cannot be taken off the counts, but what stays can be
// added up.
absl::Status PieceRefCounts::Recount(uint64_t content_bytes, int threads) {
  counts_ = {};
  bool complete = true;
  for (const auto& [id, refs] : refs_) {
    absl::Status status = Count(refs, refs.entry.Weights(), threads);
    if (status.ok()) continue;
    ASSIGN_OR_RETURN(const bool damaged, damaged_.Contains(id));
    if (!damaged || !absl::IsDataLoss(status)) return status;
    complete = false;
  }
  const uint64_t rest =
      content_bytes - std::reduce(counts_.begin(), counts_.end());
  if (complete) {
    counts_[0] += rest;  // The holes.
  } else {
    AddCounts(EstimateRest(old_counts_, counts_, rest), 1);
  }
  return absl::OkStatus();
}

absl::Status PieceRefCounts::Finish(uint64_t content_bytes, int threads,
                                    format::Commit& commit) {
  commit.segments.clear();
  for (auto& [id, refs] : refs_) {
    if (!refs.weights.empty()) {
      refs.entry.weight_runs = WeightRunsOf(refs.weights);
    }
    if (refs.entry.uniform_weight() != 0) {
      commit.segments.push_back(refs.entry);
    }
  }
  // Where there is damage, the old counts may be an estimate.
  const bool sound = damaged_.found().empty();
  const absl::Status counted = sound ? CountChanges(threads) : absl::OkStatus();
  RETURN_IF_ERROR(sound && !absl::IsDataLoss(counted)
                      ? counted
                      : Recount(content_bytes, threads));
  commit.next_segment = next_segment_;
  commit.byte_counts = counts_;
  return absl::OkStatus();
}

}  // namespace tally
