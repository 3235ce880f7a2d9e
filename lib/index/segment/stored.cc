#include "lib/index/segment/stored.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "lib/index/segment/body.h"
#include "lib/index/segment/ranges.h"
#include "lib/support/base/count_bytes.h"

namespace tally {
namespace {

// Bytes of the pieces laid end to end, and where they go.
struct StoredRange {
  uint32_t begin = 0;
  uint32_t end = 0;
  uint32_t destination = 0;
};

// Keeps the page that it read last.
class StoredPageReader {
 public:
  explicit StoredPageReader(const SegmentBody& body)
      : body_(body),
        page_bytes_(
            std::min(body.head().stored_page_bytes, body.head().text_bytes)),
        record_(format::RecordBytes(page_bytes_)) {}

  absl::Status Copy(StoredRange range, char* text) {
    text += range.destination;
    for (uint32_t at = range.begin; at < range.end;) {
      if (at - first_ >= page_.size()) RETURN_IF_ERROR(Load(at / page_bytes_));
      const size_t copied = page_.copy(text, range.end - at, at - first_);
      text += copied;
      at += copied;
    }
    return absl::OkStatus();
  }

  // The pages that hold `range`, within the body.
  ByteRange PagesOf(StoredRange range) const {
    const uint64_t first = body_.head().pages_offset();
    return {first + range.begin / page_bytes_ * record_.size(),
            first + ((range.end - 1) / page_bytes_ + 1) * record_.size()};
  }

 private:
  absl::Status Load(uint32_t page) {
    const format::SegmentHead& head = body_.head();
    first_ = page * page_bytes_;
    const uint32_t size = std::min(page_bytes_, head.text_bytes - first_);
    const auto place = format::RecordPlace::Of(
        head.pages_offset() + page * record_.size(), size);
    RETURN_IF_ERROR(
        body_.records().ReadInto({&place, 1}, record_.data(), {&page_, 1}));
    body_.NotePagesRead(1);
    return absl::OkStatus();
  }

  const SegmentBody& body_;
  const uint32_t page_bytes_;
  Buffer<char> record_;
  std::string_view page_;
  uint32_t first_ = 0;  // Of the page's bytes, in the text.
};

absl::StatusOr<Texts> ReadFromStored(const SegmentBody& body,
                                     std::span<const Slice> slices) {
  ASSIGN_OR_RETURN(const std::vector<Piece>* pieces, body.GetPieces());
  std::vector<uint32_t> starts(pieces->size());
  for (size_t i = 1; i < starts.size(); ++i) {
    starts[i] = starts[i - 1] + (*pieces)[i - 1].length;
  }
  std::vector<StoredRange> wanted;
  for (const auto [piece, offset, length] : slices) {
    wanted.push_back({starts[piece] + offset, starts[piece] + offset + length});
  }
  std::vector<StoredRange> ranges = UnionOf(wanted);
  uint32_t bytes = 0;
  for (StoredRange& range : ranges) {
    range.destination = bytes;
    bytes += range.end - range.begin;
  }
  StoredPageReader reader(body);
  std::vector<ByteRange> pages;
  for (const StoredRange range : ranges) {
    if (range.begin < range.end) pages.push_back(reader.PagesOf(range));
  }
  ASSIGN_OR_RETURN(const PinnedChunks fetched,
                   body.fetcher().BeforeReading(pages));
  Texts texts{Buffer<char>(bytes)};
  for (const StoredRange range : ranges) {
    RETURN_IF_ERROR(reader.Copy(range, texts.storage.data()));
  }
  for (const StoredRange slice : wanted) {
    std::string_view& view = texts.views.emplace_back();
    if (slice.begin == slice.end) continue;
    const StoredRange range =
        *std::ranges::lower_bound(ranges, slice.end, {}, &StoredRange::end);
    view = {&texts.storage[range.destination + slice.begin - range.begin],
            slice.end - slice.begin};
  }
  return texts;
}

class StoredSegment final : public Segment {
 public:
  explicit StoredSegment(std::unique_ptr<const SegmentBody> body)
      : Segment(std::move(body)) {}

  double ReadCost(uint64_t bytes, DecodeStrategy) const override {
    constexpr double kNanosecondsPerByte = 0.3;
    return bytes * kNanosecondsPerByte;
  }

  uint64_t WorkingMemory(DecodeStrategy) const override { return 4 << 20; }

 private:
  absl::StatusOr<Texts> ReadSlices(std::span<const Slice> slices,
                                   ReadOptions) const override {
    return ReadFromStored(body(), slices);
  }

  absl::StatusOr<TextCheck> StartVerifying(ReadOptions) const override {
    return [this, counts = ByteCounts{}, left = text_bytes()](
               const Slice&, std::string_view text) mutable {
      std::ranges::transform(counts, CountBytes(text), counts.begin(),
                             std::plus());
      left -= text.size();
      return left > 0 || counts == byte_counts()
                 ? absl::OkStatus()
                 : body().Inconsistent("the counts are not those of the text");
    };
  }
};

}  // namespace

std::unique_ptr<Segment> OpenStored(std::unique_ptr<const SegmentBody> body) {
  return std::make_unique<StoredSegment>(std::move(body));
}

}  // namespace tally
