#include "lib/store/merge/decode_origin.h"

#include <algorithm>
#include <span>
#include <string_view>
#include <utility>

#include "lib/store/merge/drop_lines.h"
#include "lib/store/merge/merge_bwt.h"
#include "lib/store/merge/split_bwt.h"

namespace tally {
namespace {

Buffer<char> JoinViews(std::span<const std::string_view> views) {
  size_t size = 0;
  for (const std::string_view view : views) size += view.size();
  Buffer<char> text(size);
  char* out = text.data();
  for (const std::string_view view : views) out += view.copy(out, view.size());
  return text;
}

class OriginDecoder {
 public:
  OriginDecoder(const PieceUsage& usage, uint32_t origin, uint32_t stride_shift,
                ResourcePool& pool)
      : usage_(usage),
        origin_(usage.origins()[origin]),
        stride_shift_(stride_shift),
        pool_(pool) {}

  absl::Status Run(PieceRequests& requests) {
    RETURN_IF_ERROR(pool_.progress().Advance(0));
    const auto presorted = std::ranges::find_if(
        requests, [](const auto& entry) { return entry.second.presorted; });
    ASSIGN_OR_RETURN(const auto segment, origin_.Open());
    const uint64_t to_read = segment->PeakMemory(DecodeStrategy::kDecoded);
    if (presorted == requests.end()) {
      const ResourcePool::Lease lease(pool_, to_read);
      return DecodeTexts(*segment, requests);
    }
    if (origin_.codec == format::Codec::kLineTrie) {
      const ResourcePool::Lease lease(
          pool_, std::max(to_read, MergeBwtMemory(origin_.text_bytes)));
      return DecodeLineRows(*segment, presorted->second, requests);
    }
    const ResourcePool::Lease lease(pool_, SplitMemory(origin_.text_bytes));
    return DecodeRows(*segment, requests);
  }

 private:
  absl::Status DecodeTexts(const Segment& segment, PieceRequests& requests) {
    std::vector<uint32_t> pieces;
    for (const auto& [g, request] : requests) {
      pieces.insert(pieces.end(), request.pieces.begin(), request.pieces.end());
    }
    ASSIGN_OR_RETURN(const Texts texts, segment.ReadPieces(pieces));
    std::span<const std::string_view> rest = texts.views;
    for (auto& [g, request] : requests) {
      RETURN_IF_ERROR(
          HoldText(JoinViews(rest.first(request.pieces.size())), request));
      rest = rest.subspan(request.pieces.size());
    }
    return absl::OkStatus();
  }

  absl::Status DecodeLineRows(const Segment& segment, PieceRequest& presorted,
                              PieceRequests& requests) {
    ASSIGN_OR_RETURN(const Texts texts, segment.ReadAll());
    ASSIGN_OR_RETURN(LineRows rows, segment.DecodeLineRows());
    // A merge counts on a row for each byte and for each open piece.
    const size_t open = std::ranges::count_if(
        texts.views,
        [](std::string_view piece) { return piece.back() != '\n'; });
    if (rows.bytes.size() != segment.text_bytes() + open) {
      return origin_.Blame("its rows are not those of its lines");
    }
    const std::string_view text(texts.storage.data(), segment.text_bytes());
    RETURN_IF_ERROR(HoldRows(
        KeepPieces(std::move(rows), text, presorted.pieces), presorted));
    for (auto& [g, request] : requests) {
      std::vector<std::string_view> views;
      views.reserve(request.pieces.size());
      for (const uint32_t piece : request.pieces) {
        views.push_back(texts.views[piece]);
      }
      RETURN_IF_ERROR(HoldText(JoinViews(views), request));
    }
    return absl::OkStatus();
  }

  absl::Status DecodeRows(const Segment& segment, PieceRequests& requests) {
    std::vector<uint32_t> targets(origin_.end - origin_.begin, kDropPiece);
    for (uint32_t target = 0; const auto& [g, request] : requests) {
      for (const uint32_t piece : request.pieces) targets[piece] = target;
      ++target;
    }
    ASSIGN_OR_RETURN(Rows rows, segment.DecodeRows());
    auto results = SplitBwt(std::move(rows), targets, stride_shift_);
    if (!results.ok()) return origin_.Blame(MessageOf(results.status()));
    auto result = results->begin();
    for (auto& [g, request] : requests) {
      RETURN_IF_ERROR(CheckHashes(request.pieces, result->text));
      RETURN_IF_ERROR(HoldText(std::move(result->text), request));
      Rows own = std::move(result++->rows);
      if (request.presorted) RETURN_IF_ERROR(HoldRows(std::move(own), request));
    }
    return absl::OkStatus();
  }

  absl::Status CheckHashes(std::span<const uint32_t> pieces,
                           const Buffer<char>& text) const {
    const char* bytes = text.data();
    for (const uint32_t index : pieces) {
      const Piece& piece = usage_.pieces()[origin_.begin + index];
      if (Piece::Of({bytes, piece.length}) != piece) {
        return origin_.Blame("a piece does not match its hash");
      }
      bytes += piece.length;
    }
    return absl::OkStatus();
  }

  absl::Status HoldText(Buffer<char> text, PieceRequest& request) {
    ASSIGN_OR_RETURN(request.contribution.text,
                     SpillBuffer<char>::Create(pool_.spill(), std::move(text)));
    return absl::OkStatus();
  }

  template <typename Bwt>
  absl::Status HoldRows(Bwt rows, PieceRequest& request) {
    ASSIGN_OR_RETURN(
        request.contribution.row_bytes,
        SpillBuffer<uint8_t>::Create(pool_.spill(), std::move(rows.bytes)));
    request.contribution.rows = std::move(rows);
    return absl::OkStatus();
  }

  const PieceUsage& usage_;
  const Origin& origin_;
  const uint32_t stride_shift_;
  ResourcePool& pool_;
};

}  // namespace

absl::Status DecodeOrigin(const PieceUsage& usage, uint32_t origin,
                          uint32_t stride_shift, ResourcePool& pool,
                          PieceRequests& requests) {
  return OriginDecoder(usage, origin, stride_shift, pool).Run(requests);
}

}  // namespace tally
