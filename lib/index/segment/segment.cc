#include "lib/index/segment/segment.h"

#include <algorithm>
#include <utility>

#include "format/limits.h"
#include "lib/index/segment/body.h"
#include "lib/index/segment/costs.h"
#include "lib/index/segment/line_trie/codec.h"
#include "lib/index/segment/piece_check.h"
#include "lib/index/segment/piece_trie/codec.h"
#include "lib/index/segment/ranges.h"
#include "lib/index/segment/stored.h"

namespace tally {
namespace {

absl::Status NoIndex() {
  return absl::FailedPreconditionError("the segment has no such index");
}

// The catalog names the slices, so one that does not exist is damage.
absl::Status MissingSlice(const SegmentBody& body) {
  return body.Inconsistent("the segment lacks bytes that are said to be in it");
}

absl::Status WrongHash(const SegmentBody& body) {
  return body.Inconsistent("a piece does not match its hash");
}

}  // namespace

std::vector<Slice> WholePieces(std::span<const Piece> pieces) {
  std::vector<Slice> slices(pieces.size());
  for (uint32_t i = 0; i < slices.size(); ++i) {
    slices[i] = {i, 0, pieces[i].length};
  }
  return slices;
}

absl::StatusOr<std::unique_ptr<Segment>> Segment::Open(
    std::shared_ptr<const Records> records, PinnedChunks fetched) {
  ASSIGN_OR_RETURN(const std::string payload,
                   records->ReadFirst(format::kLikelySegmentHeadBytes));
  const absl::StatusOr<format::SegmentHead> head =
      format::DecodeSegmentHead(payload, records->body_bytes());
  if (!head.ok()) return records->Blame(0, head.status());
  auto body = std::make_unique<const SegmentBody>(std::move(records), *head,
                                                  std::move(fetched));
  switch (head->codec) {
    case format::Codec::kStored:
      return OpenStored(std::move(body));
    case format::Codec::kLineTrie:
      return OpenLineTrie(std::move(body));
    case format::Codec::kTrie:
      break;
  }
  return OpenPieceTrie(std::move(body));
}

Segment::Segment(std::unique_ptr<const SegmentBody> body)
    : body_(std::move(body)) {}

Segment::~Segment() = default;

format::Codec Segment::codec() const { return body_->head().codec; }

uint32_t Segment::piece_count() const { return body_->head().piece_count; }

uint32_t Segment::text_bytes() const { return body_->head().text_bytes; }

const ByteCounts& Segment::byte_counts() const {
  return body_->head().byte_counts;
}

SegmentParts Segment::parts() const {
  const format::SegmentHead& head = body_->head();
  return {.pages = body_->page_bytes(),
          .counts = head.pieces.offset + head.directory.size,
          .samples = uint64_t{head.samples.size} + head.newlines.size +
                     head.lines.size + head.windows.size,
          .pieces = uint64_t{head.pieces.size} + head.times.size,
          .names = head.names.size};
}

absl::StatusOr<std::span<const Piece>> Segment::Pieces() const {
  ASSIGN_OR_RETURN(const std::vector<Piece>* pieces, body_->GetPieces());
  return std::span(*pieces);
}

absl::StatusOr<std::string> Segment::Names() const {
  const format::RecordPlace place = body_->head().names;
  ASSIGN_OR_RETURN(const Payloads read, body_->records().Read({&place, 1}));
  return std::string(read.views[0]);
}

bool Segment::has_times() const { return body_->head().times.size > 0; }

absl::StatusOr<std::vector<format::TimeEntry>> Segment::Times() const {
  if (!has_times()) return std::vector<format::TimeEntry>();
  const format::RecordPlace place = body_->head().times;
  ASSIGN_OR_RETURN(const Payloads read, body_->records().Read({&place, 1}));
  return body_->Located(place,
                        format::DecodeTimeTable(read.views[0], piece_count()));
}

absl::Status Segment::CheckSlices(std::span<const Slice> slices) const {
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, Pieces());
  for (const auto [piece, offset, length] : slices) {
    if (piece >= pieces.size() ||
        uint64_t{offset} + length > pieces[piece].length) {
      return MissingSlice(*body_);
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<PinnedChunks> Segment::BeforeReading(
    std::span<const Slice> slices) const {
  // A walk starts at the sample or the window before its slice.
  constexpr uint64_t kStepsToReachSlice = 256;
  uint64_t steps = 0;
  for (const Slice& slice : slices) steps += slice.length + kStepsToReachSlice;
  return body_->fetcher().BeforeWalks(steps);
}

absl::StatusOr<PinnedChunks> Segment::BeforeFinding(
    std::span<const Node> nodes, Surroundings surroundings) const {
  const uint64_t hits = RowCount(nodes);
  const bool samples = codec() == format::Codec::kTrie;
  return body_->fetcher().BeforeWalks(
      ExcerptBytes(hits, surroundings) +
      (samples ? Costs(*body_).StepsToLocate(hits) : 0));
}

absl::StatusOr<Texts> Segment::Read(std::span<const Slice> slices,
                                    ReadOptions options) const {
  RETURN_IF_ERROR(CheckSlices(slices));
  ASSIGN_OR_RETURN(const PinnedChunks fetched, BeforeReading(slices));
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, Pieces());
  ASSIGN_OR_RETURN(Texts texts, ReadSlices(slices, options));
  for (size_t i = 0; i < slices.size(); ++i) {
    const Piece piece = pieces[slices[i].piece];
    if (slices[i].length == piece.length &&
        Piece::Of(texts.views[i]) != piece) {
      return WrongHash(*body_);
    }
  }
  return texts;
}

absl::StatusOr<Texts> Segment::ReadPieces(std::span<const uint32_t> pieces,
                                          ReadOptions options) const {
  ASSIGN_OR_RETURN(const std::span<const Piece> all, Pieces());
  std::vector<Slice> slices;
  for (const uint32_t piece : pieces) {
    if (piece >= all.size()) return MissingSlice(*body_);
    slices.push_back({piece, 0, all[piece].length});
  }
  return Read(slices, options);
}

absl::StatusOr<Texts> Segment::ReadAll(ReadOptions options) const {
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, Pieces());
  return Read(WholePieces(pieces), options);
}

absl::Status Segment::Stream(std::span<const Slice> slices, ReadOptions options,
                             const PartVisitor& visit) const {
  RETURN_IF_ERROR(CheckSlices(slices));
  ASSIGN_OR_RETURN(const PinnedChunks fetched, BeforeReading(slices));
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, Pieces());
  uint64_t batch_bytes = kAnyMemory;
  if (PeakMemory(DecodeStrategy::kDecoded) > options.memory) {
    batch_bytes = BatchBytesWithin(options.memory);
    options.memory -= std::min(options.memory, batch_bytes);
  }
  PieceCheck check;
  uint32_t done = 0;  // Of slices[next].
  for (size_t next = 0; next < slices.size();) {
    const size_t first = next;
    std::vector<Slice> parts;
    for (uint64_t room = batch_bytes; room > 0 && next < slices.size();) {
      const auto [piece, offset, length] = slices[next];
      const uint32_t taken = std::min<uint64_t>(length - done, room);
      parts.push_back({piece, offset + done, taken});
      room -= taken;
      done += taken;
      if (done == length) ++next, done = 0;
    }
    ASSIGN_OR_RETURN(const Texts texts, ReadSlices(parts, options));
    for (size_t i = 0; i < parts.size(); ++i) {
      const Piece piece = pieces[parts[i].piece];
      if (slices[first + i].length == piece.length &&
          !check.Add(piece, parts[i].offset, texts.views[i])) {
        return WrongHash(*body_);
      }
      RETURN_IF_ERROR(visit(first + i, parts[i], texts.views[i]));
    }
  }
  return absl::OkStatus();
}

// Reading checks where each window's walk ends. So the walks pass each row
// once, and the BWT is that of the text.
absl::Status Segment::Verify(ReadOptions options,
                             const PartVisitor& visit) const {
  ASSIGN_OR_RETURN(const PinnedChunks fetched,
                   body_->fetcher().BeforeWalks(text_bytes()));
  RETURN_IF_ERROR(Names().status());
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, Pieces());
  if (PeakMemory(DecodeStrategy::kDecoded) <= options.memory) {
    options.strategy = options.strategy.value_or(DecodeStrategy::kDecoded);
  }
  ASSIGN_OR_RETURN(const TextCheck check, StartVerifying(options));
  return Stream(WholePieces(pieces), options,
                [&](size_t index, const Slice& part, std::string_view text) {
                  RETURN_IF_ERROR(check(part, text));
                  return visit(index, part, text);
                });
}

absl::StatusOr<std::vector<Node>> Segment::CheckedUnion(
    std::span<const Node> nodes) const {
  std::vector<Node> ranges = UnionOf(std::vector(nodes.begin(), nodes.end()));
  const format::SegmentHead& head = body_->head();
  // A line trie has one more row for each newline, after those of its BWT.
  if (!ranges.empty() &&
      ranges.back().end > head.text_bytes + head.string_count()) {
    return absl::OutOfRangeError("a node of another trie");
  }
  return ranges;
}

absl::StatusOr<std::vector<Position>> Segment::Locate(
    std::span<const Node> nodes, ReadOptions options) const {
  ASSIGN_OR_RETURN(const std::vector<Node> ranges, CheckedUnion(nodes));
  if (ranges.empty()) return std::vector<Position>();
  ASSIGN_OR_RETURN(const PinnedChunks fetched, BeforeFinding(ranges, {}));
  return LocateRows(ranges, options);
}

absl::StatusOr<std::vector<Excerpt>> Segment::FindLines(
    std::span<const Node> nodes, Surroundings surroundings,
    ReadOptions options) const {
  ASSIGN_OR_RETURN(const std::vector<Node> ranges, CheckedUnion(nodes));
  if (ranges.empty()) return std::vector<Excerpt>();
  for (uint64_t* lines :
       {&surroundings.lines_before, &surroundings.lines_after}) {
    *lines = std::min<uint64_t>(*lines, format::kMaxSegmentBytes);
  }
  ASSIGN_OR_RETURN(const PinnedChunks fetched,
                   BeforeFinding(ranges, surroundings));
  return FindLinesOfRows(ranges, surroundings, options);
}

absl::StatusOr<std::vector<LineCount>> Segment::CountLines(
    std::span<const Node> nodes, ReadOptions options) const {
  ASSIGN_OR_RETURN(const std::vector<Node> ranges, CheckedUnion(nodes));
  if (ranges.empty()) return std::vector<LineCount>();
  ASSIGN_OR_RETURN(const PinnedChunks fetched, BeforeFinding(ranges, {}));
  return CountLinesOfRows(ranges, options);
}

absl::StatusOr<HitSample> Segment::SampleHits(std::span<const Node> nodes,
                                              std::span<const LineSlice> slices,
                                              ReadOptions options) const {
  ASSIGN_OR_RETURN(const std::vector<Node> ranges, CheckedUnion(nodes));
  ASSIGN_OR_RETURN(const PinnedChunks fetched, BeforeFinding(ranges, {}));
  return SampleRows(ranges, slices, options);
}

absl::StatusOr<HitSample> Segment::SampleRows(std::span<const Node>,
                                              std::span<const LineSlice>,
                                              ReadOptions) const {
  return HitSample();
}

absl::StatusOr<std::vector<Position>> Segment::LocateRows(std::span<const Node>,
                                                          ReadOptions) const {
  return NoIndex();
}

absl::StatusOr<std::vector<Excerpt>> Segment::FindLinesOfRows(
    std::span<const Node>, Surroundings, ReadOptions) const {
  return NoIndex();
}

absl::StatusOr<std::vector<LineCount>> Segment::CountLinesOfRows(
    std::span<const Node>, ReadOptions) const {
  return NoIndex();
}

absl::StatusOr<Rows> Segment::DecodeRows(int) const { return NoIndex(); }

absl::StatusOr<LineRows> Segment::DecodeLineRows(int) const {
  return NoIndex();
}

double Segment::LocateCost(uint64_t, DecodeStrategy) const {
  return std::numeric_limits<double>::infinity();
}

double Segment::FindLinesCost(uint64_t, Surroundings, DecodeStrategy) const {
  return std::numeric_limits<double>::infinity();
}

double Segment::CountLinesCost(uint64_t, DecodeStrategy) const {
  return std::numeric_limits<double>::infinity();
}

double Segment::FetchCost(uint64_t bytes) const {
  return body_->fetcher().Cost(bytes);
}

uint64_t Segment::PeakMemory(DecodeStrategy strategy) const {
  // Inverting a BWT frees it before the text is written.
  const bool reuses = strategy == DecodeStrategy::kDecoded && index();
  return WorkingMemory(strategy) + (reuses ? 0 : text_bytes());
}

uint64_t Segment::ExcerptBytes(uint64_t hits, Surroundings surroundings) const {
  const double lines = byte_counts()['\n'] + piece_count() +
                       (surroundings.nul_ends_line ? byte_counts()[0] : 0);
  const double wanted =
      hits * (1.0 + surroundings.lines_before + surroundings.lines_after);
  return text_bytes() * std::min(wanted / lines, 1.0);
}

uint64_t Segment::ExcerptMemory(uint64_t hits,
                                Surroundings surroundings) const {
  constexpr uint64_t kBytesPerHit = 200;
  return hits * kBytesPerHit + 2 * ExcerptBytes(hits, surroundings);
}

std::optional<uint64_t> Segment::MostExcerptBytes(
    uint64_t hits, Surroundings surroundings) const {
  if (codec() != format::Codec::kLineTrie) return std::nullopt;
  const double lines =
      hits * (1.0 + surroundings.lines_before + surroundings.lines_after);
  return std::min<double>(lines * body_->head().longest_line, text_bytes());
}

DecodeStrategy Segment::CheapestToRead(uint64_t bytes, uint64_t memory) const {
  return CheapestStrategy(
      WorkingMemory(DecodeStrategy::kDecoded) <= memory,
      [&](DecodeStrategy strategy) { return ReadCost(bytes, strategy); });
}

DecodeStrategy Segment::CheapestToLocate(uint64_t hits, uint64_t memory) const {
  return CheapestStrategy(
      WorkingMemory(DecodeStrategy::kDecoded) <= memory,
      [&](DecodeStrategy strategy) { return LocateCost(hits, strategy); });
}

uint64_t Segment::cached_bytes() const {
  return sizeof(SegmentBody) + body_->cached_bytes();
}

uint64_t Segment::pages_read() const { return body_->pages_read(); }

void Segment::LimitPageCache(uint64_t bytes) const { body_->LimitCache(bytes); }

}  // namespace tally
