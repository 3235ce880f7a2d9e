#include "format/commit.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "format/bytes.h"
#include "format/envelope.h"
#include "format/limits.h"
#include "format/parity.h"

namespace tally::format {
namespace {

constexpr uint64_t kMostU32 = std::numeric_limits<uint32_t>::max();

void PutFramePlace(const FramePlace& frame, const Commit& commit,
                   std::string& out) {
  PutVarint(frame.offset, out);
  PutVarint(frame.shape.body_bytes, out);
  PutVarint(frame.shape.stripes, out);
  PutVarint(frame.shape.shard_shift, out);
  PutVarint(frame.shape.stripe_parity, out);
  if (commit.requirements.encrypted()) PutFixed(frame.seal.id, out);
}

FramePlace ReadFramePlace(ByteReader& in, FrameKind kind,
                          const Commit& commit) {
  FramePlace frame;
  frame.offset = in.Varint(commit.offset);
  frame.shape.body_bytes = in.Varint();
  frame.shape.stripes = in.Varint(kMostU32);
  frame.shape.shard_shift = in.Varint(kMaxShardShift);
  frame.shape.stripe_parity = in.Varint(kMaxStripeShards - 1);
  if (!frame.shape.valid()) in.Fail();
  if (commit.requirements.encrypted()) {
    frame.seal = {kind, in.Fixed<FrameId>()};
    if (!PlainBodyBytes(frame.shape.body_bytes)) in.Fail();
  }
  return frame;
}

void PutSegmentEntry(const SegmentEntry& segment, const Commit& commit,
                     std::string& out) {
  PutVarint(static_cast<uint32_t>(segment.id), out);
  PutFramePlace(segment.frame, commit, out);
  PutVarint(segment.text_bytes, out);
  PutVarint(segment.live_bytes, out);
  PutVarint(segment.weight_runs.size(), out);
  for (const WeightRun& run : segment.weight_runs) {
    PutVarint(run.pieces, out);
    PutVarint(run.weight, out);
  }
}

SegmentEntry ReadSegmentEntry(ByteReader& in, const Commit& commit) {
  SegmentEntry segment;
  segment.id = static_cast<SegmentId>(in.Varint(kMostU32));
  segment.frame = ReadFramePlace(in, FrameKind::kSegment, commit);
  segment.text_bytes = in.Varint(kMaxSegmentBytes);
  segment.live_bytes = in.Varint(segment.text_bytes);
  uint32_t room = std::min(kMaxSegmentPieces, segment.text_bytes);
  for (uint64_t runs = in.Varint(room); runs > 0 && in.ok(); --runs) {
    WeightRun run;
    run.pieces = in.Varint(room);
    run.weight = in.Varint(kMaxArchiveBytes);
    if (run.pieces == 0) in.Fail();
    room -= run.pieces;
    segment.weight_runs.push_back(run);
  }
  if (segment.weight_runs.empty()) in.Fail();
  return segment;
}

// What only an encrypted archive's commits have, at their end.
void PutSealedLinks(const Commit& commit, std::string& out) {
  if (!commit.first()) PutFixed(commit.previous_id, out);
  PutVarint(commit.note.has_value(), out);
  if (commit.note) PutFramePlace(*commit.note, commit, out);
}

void ReadSealedLinks(ByteReader& in, Commit& commit) {
  if (!commit.first()) commit.previous_id = in.Fixed<FrameId>();
  if (in.Varint(1) == 0) return;
  commit.note = ReadFramePlace(in, FrameKind::kNote, commit);
  if (in.ok() && commit.note->end() != commit.offset) in.Fail();
}

bool HasTimeSpans(const Commit& commit) {
  return (commit.requirements.read_features & kTimeSpansFeature) != 0;
}

// Frames that overlapped would let a small file claim any amount of work.
bool FramesAreApart(const Commit& commit) {
  std::vector<FramePlace> frames;
  frames.reserve(commit.segments.size() + commit.catalogs.size() + 1);
  if (commit.note) frames.push_back(*commit.note);
  for (const auto& segment : commit.segments) frames.push_back(segment.frame);
  for (const auto& catalog : commit.catalogs) frames.push_back(catalog.frame);
  std::ranges::sort(frames, {}, &FramePlace::offset);
  uint64_t end = commit.requirements.first_frame_offset();
  for (const FramePlace& frame : frames) {
    if (frame.offset < end) return false;
    end = frame.end();
  }
  return end <= commit.offset;
}

bool SegmentIdsAscend(const Commit& commit) {
  SegmentId bound = commit.next_segment;
  for (auto it = commit.segments.rbegin(); it != commit.segments.rend(); ++it) {
    if (it->id >= bound) return false;
    bound = it->id;
  }
  return true;
}

}  // namespace

uint32_t SegmentEntry::pieces() const {
  uint32_t sum = 0;
  for (const WeightRun& run : weight_runs) sum += run.pieces;
  return sum;
}

std::optional<uint64_t> SegmentEntry::uniform_weight() const {
  if (weight_runs.size() != 1) return std::nullopt;
  return weight_runs[0].weight;
}

std::vector<uint64_t> SegmentEntry::Weights() const {
  std::vector<uint64_t> weights;
  for (const WeightRun& run : weight_runs) {
    weights.insert(weights.end(), run.pieces, run.weight);
  }
  return weights;
}

uint64_t Commit::content_bytes() const {
  return std::accumulate(byte_counts.begin(), byte_counts.end(), uint64_t{0});
}

const SegmentEntry* Commit::FindSegment(SegmentId id) const {
  const auto it = std::ranges::lower_bound(segments, id, {}, &SegmentEntry::id);
  return it != segments.end() && it->id == id ? &*it : nullptr;
}

std::string EncodeCommit(const Commit& commit) {
  std::string out;
  PutRequirements(commit.requirements, out);
  for (const uint64_t field : std::initializer_list<uint64_t>{
           commit.offset, commit.number, commit.previous_end,
           static_cast<uint8_t>(commit.operation),
           ZigZag(commit.newest.seconds), commit.newest.nanoseconds,
           commit.added, commit.replaced, commit.removed, commit.parity_ppm,
           static_cast<uint32_t>(commit.next_segment), commit.next_link_group,
           commit.members}) {
    PutVarint(field, out);
  }
  for (const uint64_t count : commit.byte_counts) PutVarint(count, out);
  PutVarint(commit.segments.size(), out);
  TimeSpansCoder spans;
  for (const auto& segment : commit.segments) {
    PutSegmentEntry(segment, commit, out);
    if (HasTimeSpans(commit)) spans.Put(segment.times, out);
  }
  PutVarint(commit.catalogs.size(), out);
  for (const CatalogEntry& catalog : commit.catalogs) {
    PutFramePlace(catalog.frame, commit, out);
    PutVarint(catalog.entries, out);
  }
  if (commit.requirements.encrypted()) PutSealedLinks(commit, out);
  return out;
}

absl::StatusOr<Commit> DecodeCommit(std::string_view payload, uint64_t offset) {
  ByteReader in(payload);
  Commit commit;
  commit.requirements = ReadRequirements(in);
  if (in.ok()) RETURN_IF_ERROR(commit.requirements.CheckReadable(offset));

  const uint64_t stated_offset = in.Varint();
  commit.offset = offset;
  const bool kept_numbers =
      (commit.requirements.read_features & kKeptNumbersFeature) != 0;
  commit.number = in.Varint(kept_numbers ? kMaxKeptNumber : offset);
  commit.previous_end = in.Varint(offset);
  commit.operation = static_cast<Operation>(in.Varint(255));
  commit.newest.seconds = static_cast<int64_t>(UnZigZag(in.Varint()));
  commit.newest.nanoseconds = in.Varint(kMaxNanoseconds);
  commit.added = in.Varint(kMaxMembers);
  commit.replaced = in.Varint(kMaxMembers);
  commit.removed = in.Varint(kMaxMembers);
  commit.parity_ppm = in.Varint(kMaxParityPpm);
  commit.next_segment = static_cast<SegmentId>(in.Varint(kMostU32));
  commit.next_link_group = in.Varint();
  commit.members = in.Varint(kMaxMembers);
  uint64_t room = kMaxArchiveBytes;
  for (uint64_t& count : commit.byte_counts) {
    count = in.Varint(room);
    room -= count;
  }
  TimeSpansCoder spans;
  for (uint64_t left = in.Varint(); left > 0 && in.ok(); --left) {
    commit.segments.push_back(ReadSegmentEntry(in, commit));
    if (HasTimeSpans(commit)) commit.segments.back().times = spans.Read(in);
  }
  for (uint64_t left = in.Varint(kMaxCatalogs); left > 0 && in.ok(); --left) {
    CatalogEntry& catalog = commit.catalogs.emplace_back();
    catalog.frame = ReadFramePlace(in, FrameKind::kCatalog, commit);
    catalog.entries = in.Varint(kMaxMembers);
  }
  if (commit.requirements.encrypted()) ReadSealedLinks(in, commit);

  if (!in.done() || commit.number < (kept_numbers ? 2 : 1) ||
      commit.next_link_group == 0 ||
      (commit.number == 1) != (commit.first() && !kept_numbers) ||
      !SegmentIdsAscend(commit)) {
    return Malformed("bad commit");
  }
  if (stated_offset != offset) return Malformed("the commit is out of place");
  if (!FramesAreApart(commit)) return Malformed("the commit's frames overlap");
  return commit;
}

}  // namespace tally::format
