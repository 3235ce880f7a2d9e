#include "lib/support/crypt/sealed_records.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>
#include <utility>
#include <vector>

#include "format/envelope.h"
#include "lib/support/base/buffer.h"
#include "lib/support/io/bad_sectors.h"

namespace tally::crypt {

using format::kBlockBytes;

// Serves the requests of one call.
class SealedRecords::BlockReader {
 public:
  explicit BlockReader(const SealedRecords& frame) : frame_(frame) {}

  absl::Status Read(uint64_t offset, std::span<char> out) {
    const uint64_t end_block = format::BlockCount(offset + out.size());
    while (!out.empty()) {
      const uint64_t index = offset / kBlockBytes;
      const uint64_t skipped = offset % kBlockBytes;
      const size_t size = std::min(out.size(), kBlockBytes - skipped);
      if (size == kBlockBytes) {
        RETURN_IF_ERROR(Open(index, end_block, out.data()));
      } else {
        if (edge_index_ != index) {
          RETURN_IF_ERROR(Open(index, end_block, edge_.data()));
          edge_index_ = index;
        }
        std::memcpy(out.data(), &edge_[skipped], size);
      }
      offset += size;
      out = out.subspan(size);
    }
    return absl::OkStatus();
  }

 private:
  // Few enough to stay in the CPU's cache, and to come from the heap.
  static constexpr uint64_t kBlocksAtOnce = 24;

  // Reads ahead as far as `end_block`.
  absl::Status Open(uint64_t index, uint64_t end_block, char* out) {
    const format::RecordPlace place =
        format::BlockPlace(index, frame_.plain_bytes_);
    if (place.offset < loaded_.begin || place.end() > loaded_.end) {
      RETURN_IF_ERROR(Load(index, std::min(end_block, index + kBlocksAtOnce)));
    }
    char* const record = &records_[place.offset - loaded_.begin];
    const Nonce nonce = CounterNonce(index);
    std::string_view payload(record + sizeof(uint32_t), place.payload_bytes());
    if (Unseal(frame_.key_, nonce, payload, out)) return absl::OkStatus();

    RETURN_IF_ERROR(
        frame_.stored_.ReadInto({&place, 1}, record, {&payload, 1}));
    if (Unseal(frame_.key_, nonce, payload, out)) return absl::OkStatus();
    return frame_.stored_.Blame(
        place.offset,
        Malformed("a record has been altered or moved: its checksum is right, "
                  "but not its tag"));
  }

  absl::Status Load(uint64_t begin_block, uint64_t end_block) {
    loaded_ =
        frame_.Stored({begin_block * kBlockBytes, end_block * kBlockBytes});
    if (records_.size() < loaded_.size())
      records_ = Buffer<char>(loaded_.size());
    const std::span<char> out(records_.data(), loaded_.size());
    absl::Status read =
        frame_.source_->Read(frame_.body_offset_ + loaded_.begin, out);
    if (!IsDamageOrBadSector(read)) return read;
    std::ranges::fill(out, 0);  // So Open reads each block with more care.
    return absl::OkStatus();
  }

  const SealedRecords& frame_;
  Buffer<char> records_;
  ByteRange loaded_ = {};  // What that holds of the stored body.
  // The last block that was wanted only in part.
  std::optional<uint64_t> edge_index_;
  std::array<char, kBlockBytes> edge_;
};

SealedRecords::SealedRecords(std::shared_ptr<const Source> source,
                             const format::FramePlace& place,
                             const ArchiveKey& key, Reporter mended)
    : source_(std::move(source)),
      body_offset_(place.body_offset()),
      plain_bytes_(format::PlainBodyBytes(place.shape.body_bytes).value_or(0)),
      key_(key.FrameKey(place.seal, plain_bytes_)),
      stored_(source_, place, std::move(mended)) {}

ByteRange SealedRecords::Stored(ByteRange plain) const {
  const uint64_t end = std::min(plain.end, plain_bytes_);
  if (plain.begin >= end) return {};
  return {format::BlockPlace(plain.begin / kBlockBytes, plain_bytes_).offset,
          format::BlockPlace((end - 1) / kBlockBytes, plain_bytes_).end()};
}

absl::Status SealedRecords::Fetch(std::span<const ReadRequest> requests) const {
  PinnedChunks fetched;
  if (remote()) {  // In one round.
    std::vector<ByteRange> ranges;
    ranges.reserve(requests.size());
    for (const auto& [offset, out] : requests) {
      ranges.push_back({offset, offset + out.size()});
    }
    ASSIGN_OR_RETURN(fetched, Prefetch(ranges));
  }
  BlockReader blocks(*this);
  for (const auto& [offset, out] : requests) {
    RETURN_IF_ERROR(blocks.Read(offset, out));
  }
  return absl::OkStatus();
}

absl::Status SealedRecords::Fetch(uint64_t offset, std::span<char> out) const {
  const ReadRequest request = {offset, out};
  return Fetch({&request, 1});
}

absl::Status SealedRecords::ReadInto(
    std::span<const format::RecordPlace> places, char* room,
    std::span<std::string_view> payloads) const {
  ASSIGN_OR_RETURN(const Requests requests, RequestsFor(places, room, 0));
  if (requests.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(Fetch(requests));
  return CheckEach(places, room, payloads);
}

absl::StatusOr<std::string> SealedRecords::ReadFirst(
    uint64_t likely_bytes) const {
  // Opening a block costs more than a read, so only a round trip is worth
  // saving by a guess.
  const ByteRange likely = {0, likely_bytes};
  ASSIGN_OR_RETURN(const PinnedChunks fetched, Prefetch({&likely, 1}));
  return ReadFirstBy(kBlockBytes, [this](uint64_t offset, std::span<char> out) {
    return Fetch(offset, out);
  });
}

absl::Status SealedRecords::ReadBody(std::span<char> out) const {
  RETURN_IF_ERROR(CheckBounds(0, format::RecordBytes(0)));
  RETURN_IF_ERROR(Fetch(0, out));
  return CheckBody({out.data(), out.size()});
}

absl::Status SealedRecords::Blame(uint64_t offset,
                                  const absl::Status& failure) const {
  return stored_.Blame(Stored({offset, offset + 1}).begin, failure);
}

bool SealedRecords::InMemory(ByteRange range) const {
  return stored_.InMemory(Stored(range));
}

absl::StatusOr<PinnedChunks> SealedRecords::Prefetch(
    std::span<const ByteRange> ranges) const {
  if (!remote()) return PinnedChunks();
  std::vector<ByteRange> blocks;
  blocks.reserve(ranges.size());
  for (const ByteRange range : ranges) blocks.push_back(Stored(range));
  return stored_.Prefetch(blocks);
}

}  // namespace tally::crypt
