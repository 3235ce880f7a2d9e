#include "lib/write/ledger.h"

#include <algorithm>

#include "lib/base/count_bytes.h"
#include "lib/io/frame_reader.h"
#include "lib/write/weighted_counts.h"

namespace tally {
namespace {

constexpr uint64_t kLedgerCacheBytes = 32 << 20;

std::vector<format::WeightRun> RunsOf(const std::vector<uint64_t>& weights) {
  std::vector<format::WeightRun> runs;
  for (const uint64_t weight : weights) {
    if (runs.empty() || runs.back().weight != weight)
      runs.push_back({0, weight});
    ++runs.back().pieces;
  }
  return runs;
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

absl::Status Ledger::CountChanges(const Account& account, int threads) {
  const std::vector<uint64_t>& changes = account.uncounted;
  if (std::ranges::all_of(changes, [](uint64_t c) { return c == 0; })) {
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const auto segment, OpenSegment(account.entry.id));
  if (segment->piece_count() != changes.size()) {
    return About(source_->name(),
                 Damaged(account.entry.frame.offset,
                         "the segment disagrees with the commit"));
  }
  ASSIGN_OR_RETURN(const ByteCounts counts,
                   WeightedByteCounts(*segment, changes, threads));
  AddCounts(counts, 1);
  return absl::OkStatus();
}

absl::Status Ledger::Settle(int threads, format::Commit& commit) {
  commit.segments.clear();
  for (auto& [id, account] : accounts_) {
    RETURN_IF_ERROR(CountChanges(account, threads));
    if (!account.weights.empty()) {
      account.entry.weight_runs = RunsOf(account.weights);
    }
    if (account.entry.uniform_weight() != 0) {
      commit.segments.push_back(account.entry);
    }
  }
  commit.next_segment = next_segment_;
  commit.byte_counts = counts_;
  return absl::OkStatus();
}

}  // namespace tally
