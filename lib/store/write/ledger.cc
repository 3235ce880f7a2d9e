#include "lib/store/write/ledger.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "format/bytes.h"
#include "lib/store/write/weighted_counts.h"
#include "lib/support/base/count_bytes.h"
#include "lib/support/io/frame_reader.h"

namespace tally {
namespace {

constexpr uint64_t kLedgerCacheBytes = 32 << 20;

std::vector<format::WeightRun> RunsOf(const std::vector<uint64_t>& weights) {
  std::vector<format::WeightRun> runs;
  for (const uint64_t weight : weights) {
    if (runs.empty() || runs.back().weight != weight) {
      runs.push_back({0, weight});
    }
    ++runs.back().pieces;
  }
  return runs;
}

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

}  // namespace

Ledger::Ledger(const format::Commit& base, std::shared_ptr<const Source> source,
               Reporter mended)
    : source_(std::move(source)),
      mended_(std::move(mended)),
      segments_(kLedgerCacheBytes),
      next_segment_(base.next_segment),
      counts_(base.byte_counts) {
  for (const auto& entry : base.segments) accounts_[entry.id].entry = entry;
}

SegmentId Ledger::NewSegment() {
  const SegmentId id = next_segment_;
  next_segment_ = static_cast<SegmentId>(static_cast<uint32_t>(id) + 1);
  accounts_[id].entry.id = id;
  return id;
}

void Ledger::SegmentWritten(SegmentId id, const format::FramePlace& frame,
                            uint32_t pieces, uint32_t text_bytes) {
  Account& account = accounts_.at(id);
  account.entry.frame = frame;
  account.entry.text_bytes = text_bytes;
  account.weights.resize(pieces);
  account.uncounted.resize(pieces);
}

absl::StatusOr<std::shared_ptr<const Segment>> Ledger::OpenSegment(
    SegmentId id) {
  if (auto cached = segments_.Find(id)) return cached;
  ASSIGN_OR_RETURN(std::unique_ptr<Segment> segment,
                   Segment::Open(std::make_shared<FrameReader>(
                       source_, accounts_.at(id).entry.frame, mended_)));
  return segments_.Put(id, std::move(segment));
}

bool Ledger::Knows(const Member& member) const {
  return std::ranges::all_of(member.extents, [&](const Extent& extent) {
    if (extent.hole) return true;
    const auto it = accounts_.find(extent.piece.segment);
    if (it == accounts_.end()) return false;
    const Account& account = it->second;
    return extent.piece.index < account.weights.size() ||
           extent.piece.index < account.entry.pieces();
  });
}

void Ledger::Adjust(const Member& member, int change, Counts counts) {
  const int uncounted = counts == Counts::kToRead ? change : 0;
  for (const Extent& extent : member.extents) {
    if (extent.hole) {
      counts_[0] += extent.length * change;
      continue;
    }
    Account& account = accounts_.at(extent.piece.segment);
    const size_t index = extent.piece.index;
    if (account.weights.empty()) account.weights = account.entry.Weights();
    account.weights.resize(std::max(account.weights.size(), index + 1));
    account.uncounted.resize(account.weights.size());

    uint64_t& weight = account.weights[index];
    if (weight == 0) account.entry.live_bytes += extent.length;
    weight += change;
    if (weight == 0) account.entry.live_bytes -= extent.length;
    account.uncounted[index] += uncounted;
  }
}

void Ledger::Refer(const Member& member, Counts counts) {
  Adjust(member, 1, counts);
}

void Ledger::Release(const Member& member, Counts counts) {
  Adjust(member, -1, counts);
}

void Ledger::AddCounts(const ByteCounts& counts, uint64_t times) {
  AddByteCounts(counts, times, counts_);
}

void Ledger::SetCounts(const ByteCounts& counts) {
  counts_ = counts;
  for (auto& [id, account] : accounts_) std::ranges::fill(account.uncounted, 0);
}

void Ledger::KeepCounts(PieceId piece, const ByteCounts& counts) {
  std::vector<std::string>& kept = accounts_.at(piece.segment).kept_counts;
  if (piece.index == kept.size()) kept.push_back(PackCounts(counts));
}

absl::Status Ledger::Count(const Account& account,
                           std::span<const uint64_t> times, int threads) {
  if (std::ranges::all_of(times, [](uint64_t n) { return n == 0; })) {
    return absl::OkStatus();
  }
  if (account.kept_counts.size() == times.size()) {
    for (size_t i = 0; i < times.size(); ++i) {
      AddCounts(UnpackCounts(account.kept_counts[i]), times[i]);
    }
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const auto segment, OpenSegment(account.entry.id));
  if (segment->piece_count() != times.size()) {
    return About(source_->name(),
                 Damaged(account.entry.frame.offset,
                         "the segment disagrees with the commit"));
  }
  ASSIGN_OR_RETURN(const ByteCounts counts,
                   WeightedByteCounts(*segment, times, threads));
  AddCounts(counts, 1);
  return absl::OkStatus();
}

absl::Status Ledger::CountChanges(int threads) {
  for (const auto& [id, account] : accounts_) {
    RETURN_IF_ERROR(Count(account, account.uncounted, threads));
  }
  return absl::OkStatus();
}

// What a lost piece held cannot be taken off the counts, but what stays can be
// added up.
absl::Status Ledger::CountAfresh(uint64_t content_bytes, int threads) {
  counts_ = {};
  for (const auto& [id, account] : accounts_) {
    const absl::Status status =
        Count(account, account.entry.Weights(), threads);
    if (absl::IsDataLoss(status)) {
      return absl::DataLossError(absl::StrCat(
          status.message(),
          "; remove or replace all the members that 'tally verify' calls lost "
          "in one change"));
    }
    RETURN_IF_ERROR(status);
  }
  // The rest is holes.
  counts_[0] += content_bytes - std::reduce(counts_.begin(), counts_.end());
  return absl::OkStatus();
}

absl::Status Ledger::Settle(uint64_t content_bytes, int threads,
                            format::Commit& commit) {
  commit.segments.clear();
  for (auto& [id, account] : accounts_) {
    if (!account.weights.empty()) {
      account.entry.weight_runs = RunsOf(account.weights);
    }
    if (account.entry.uniform_weight() != 0) {
      commit.segments.push_back(account.entry);
    }
  }
  const absl::Status counted = CountChanges(threads);
  RETURN_IF_ERROR(absl::IsDataLoss(counted)
                      ? CountAfresh(content_bytes, threads)
                      : counted);
  commit.next_segment = next_segment_;
  commit.byte_counts = counts_;
  return absl::OkStatus();
}

}  // namespace tally
