#include "lib/index/segment/segment.h"

#include <algorithm>
#include <utility>

#include "lib/index/segment/body.h"
#include "lib/index/segment/costs.h"
#include "lib/index/segment/excerpts.h"
#include "lib/index/segment/locate.h"
#include "lib/index/segment/pages.h"
#include "lib/index/segment/read.h"
#include "lib/index/segment/row_bytes.h"
#include "lib/support/base/count_bytes.h"

namespace tally {
namespace {

absl::StatusOr<const Pages*> PagesOf(const Trie* trie) {
  if (trie != nullptr) return trie->GetPages();
  return absl::FailedPreconditionError("a stored segment has no rows");
}

absl::Status CheckAreRows(const HitRows& hits, const SegmentBody& body) {
  if (hits.ranges.back().end <= body.head().row_count())
    return absl::OkStatus();
  return absl::OutOfRangeError("a node of another trie");
}

// The catalog names the slices, so one that does not exist is damage.
absl::Status MissingSlice(const SegmentBody& body) {
  return body.Inconsistent("the segment lacks bytes that are said to be in it");
}

absl::Status VerifyStoredCounts(const SegmentBody& body,
                                std::string_view text) {
  if (CountBytes(text) == body.head().byte_counts) {
    return absl::OkStatus();
  }
  return body.Inconsistent("the counts are not those of the text");
}

absl::Status VerifyNewlines(const SegmentBody& body, std::string_view text) {
  ASSIGN_OR_RETURN(const Windows* windows, body.GetWindows());
  ASSIGN_OR_RETURN(const std::vector<uint32_t>* totals, body.GetNewlines());
  for (const auto& [window, start] :
       PlaceWindows(*windows, WholePieces(windows->pieces()))) {
    if (std::ranges::count(text.substr(start, window.length), '\n') !=
        (*totals)[window.index + 1] - (*totals)[window.index]) {
      return body.Inconsistent("the newline counts are not those of the text");
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::unique_ptr<Segment>> Segment::Open(
    std::shared_ptr<const Records> records) {
  ASSIGN_OR_RETURN(const std::string payload,
                   records->ReadFirst(format::kLikelySegmentHeadBytes));
  const absl::StatusOr<format::SegmentHead> head =
      format::DecodeSegmentHead(payload, records->body_bytes());
  if (!head.ok()) return records->Blame(0, head.status());
  return std::unique_ptr<Segment>(
      new Segment(std::make_unique<SegmentBody>(std::move(records), *head)));
}

Segment::Segment(std::unique_ptr<const SegmentBody> body)
    : body_(std::move(body)), trie_(*body_) {}

Segment::~Segment() = default;

uint32_t Segment::piece_count() const { return body_->head().piece_count; }

uint32_t Segment::text_bytes() const { return body_->head().text_bytes; }

const ByteCounts& Segment::byte_counts() const {
  return body_->head().byte_counts;
}

SegmentParts Segment::parts() const {
  const format::SegmentHead& head = body_->head();
  return {.pages = body_->page_bytes(),
          .counts = head.pieces.offset + head.directory.size,
          .samples = uint64_t{head.samples.size} + head.newlines.size,
          .pieces = head.pieces.size,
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

absl::StatusOr<Texts> Segment::Read(std::span<const Slice> slices,
                                    ReadOptions effort) const {
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, Pieces());
  for (const auto [piece, offset, length] : slices) {
    if (piece >= pieces.size() ||
        uint64_t{offset} + length > pieces[piece].length) {
      return MissingSlice(*body_);
    }
  }
  Texts texts;
  if (trie() == nullptr) {
    ASSIGN_OR_RETURN(texts, ReadFromStored(*body_, slices));
  } else {
    ASSIGN_OR_RETURN(const Pages* pages, trie_.GetPages());
    ASSIGN_OR_RETURN(texts, ReadFromTrie(*pages, slices, effort));
  }
  for (size_t i = 0; i < slices.size(); ++i) {
    const Piece piece = pieces[slices[i].piece];
    if (slices[i].length == piece.length &&
        Piece::Of(texts.views[i]) != piece) {
      return body_->Inconsistent("a piece does not match its hash");
    }
  }
  return texts;
}

absl::StatusOr<Texts> Segment::ReadPieces(std::span<const uint32_t> pieces,
                                          ReadOptions effort) const {
  ASSIGN_OR_RETURN(const std::span<const Piece> all, Pieces());
  std::vector<Slice> slices;
  for (const uint32_t piece : pieces) {
    if (piece >= all.size()) return MissingSlice(*body_);
    slices.push_back({piece, 0, all[piece].length});
  }
  return Read(slices, effort);
}

absl::StatusOr<Texts> Segment::ReadAll(ReadOptions effort) const {
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, Pieces());
  return Read(WholePieces(pieces), effort);
}

// Decoding checks every page against the directory, and that every window leads
// from one sample to the next. So the walks pass each row once, and the trie is
// that of the text.
absl::StatusOr<Texts> Segment::Verify(int threads) const {
  RETURN_IF_ERROR(Names().status());
  ASSIGN_OR_RETURN(Texts texts, ReadAll({DecodeStrategy::kDecoded, threads}));
  const std::string_view text(texts.storage.data(), texts.storage.size());
  RETURN_IF_ERROR(trie() == nullptr ? VerifyStoredCounts(*body_, text)
                                    : VerifyNewlines(*body_, text));
  return texts;
}

const Trie* Segment::trie() const {
  return body_->head().codec == format::Codec::kTrie ? &trie_ : nullptr;
}

absl::StatusOr<std::vector<Position>> Segment::Locate(
    std::span<const Node> nodes, ReadOptions effort) const {
  const HitRows hits(nodes);
  if (hits.count == 0) return std::vector<Position>();
  RETURN_IF_ERROR(CheckAreRows(hits, *body_));
  ASSIGN_OR_RETURN(const Pages* pages, PagesOf(trie()));
  return LocateHits(*pages, hits, effort);
}

absl::StatusOr<std::vector<Excerpt>> Segment::Excerpts(
    std::span<const Node> nodes, Surroundings surroundings,
    ReadOptions effort) const {
  const HitRows hits(nodes);
  if (hits.count == 0) return std::vector<Excerpt>();
  RETURN_IF_ERROR(CheckAreRows(hits, *body_));
  ASSIGN_OR_RETURN(const Pages* pages, PagesOf(trie()));
  return ExcerptHits(*pages, hits, surroundings, effort);
}

absl::StatusOr<Rows> Segment::DecodeRows(int threads) const {
  ASSIGN_OR_RETURN(const Pages* pages, PagesOf(trie()));
  ASSIGN_OR_RETURN(const Windows* windows, body_->GetWindows());
  ASSIGN_OR_RETURN(const std::vector<uint32_t>* totals, body_->GetNewlines());
  ASSIGN_OR_RETURN(RowBytes decoded, DecodeRowBytes(*pages, threads));
  Rows rows{.bytes = std::move(decoded.bytes)};
  for (const Piece piece : windows->pieces()) {
    rows.lengths.push_back(piece.length);
  }
  rows.samples.stride_shift = body_->head().stride_shift;
  rows.samples.rows.assign(windows->sample_rows().begin(),
                           windows->sample_rows().end());
  for (uint32_t i = 0; i < windows->count(); ++i) {
    rows.samples.newlines.push_back((*totals)[i + 1] - (*totals)[i]);
  }
  if (rows.EndRows() != decoded.end_rows) return body_->MissedSample();
  return rows;
}

double Segment::LocateCost(uint64_t hits, DecodeStrategy way) const {
  return Costs(*body_).Locate(hits, way);
}

double Segment::ReadCost(uint64_t bytes, DecodeStrategy way) const {
  return Costs(*body_).Walk(bytes, way);
}

DecodeStrategy Segment::CheapestToLocate(uint64_t hits) const {
  return Costs(*body_).CheapestToLocate(hits);
}

DecodeStrategy Segment::CheapestToRead(uint64_t bytes) const {
  return Costs(*body_).Cheapest(bytes);
}

uint64_t Segment::PeakMemory(DecodeStrategy way) const {
  return Costs(*body_).PeakMemory(way);
}

uint64_t Segment::cached_bytes() const {
  return sizeof(SegmentBody) + body_->cached_bytes();
}

uint64_t Segment::pages_read() const { return body_->pages_read(); }

}  // namespace tally
