#include "lib/support/io/frame_reader.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "lib/support/base/buffer.h"
#include "lib/support/io/bad_sectors.h"

namespace tally {

template <typename ReadRecords>
absl::Status FrameReader::WithMending(const ReadRecords& read) const {
  Attempt first;
  if (patched_.load(std::memory_order_acquire)) {
    const std::lock_guard lock(mutex_);
    first.patches = patches_;
  }
  absl::Status status = read(first);
  if (!absl::IsDataLoss(status)) return status;
  // The checksum failed on zeros that stood in for the sector.
  if (!first.bad_sector.ok()) status = first.bad_sector;

  Attempt second;
  ASSIGN_OR_RETURN(second.patches, FindPatches(first.patches));
  if (!second.patches) return status;
  const absl::Status again = read(second);
  if (!again.ok()) return absl::IsDataLoss(again) ? status : again;
  if (mended_ && !reported_.exchange(true)) {
    mended_(absl::DataLossError(
        absl::StrCat(status.message(), " (mended from parity)")));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<const FrameReader::Patches>>
FrameReader::FindPatches(const std::shared_ptr<const Patches>& tried) const {
  const std::lock_guard lock(mutex_);
  if (patches_ != tried) return patches_;  // Another thread has found them.
  const format::FrameShape& shape = place_.shape;
  if (shape.stripes == 0 || searches_left_ == 0) return nullptr;

  Buffer<char> buffer(shape.body_bytes + shape.parity_bytes());
  const ReadRequest whole = {place_.body_offset(), buffer};
  absl::Status bad_sector;
  const absl::Status read =
      ReadAroundBadSectors(*source_, {&whole, 1}, bad_sector);
  if (absl::IsDataLoss(read)) return nullptr;  // The parity is cut off.
  RETURN_IF_ERROR(read);
  const std::string_view bytes(buffer.data(), buffer.size());
  patches_ = std::make_shared<Patches>(
      format::FindPatches(shape, bytes.substr(0, shape.body_bytes),
                          bytes.substr(shape.body_bytes)));
  searches_left_ = bad_sector.ok() ? 0 : searches_left_ - 1;
  patched_.store(true, std::memory_order_release);
  return patches_;
}

absl::Status FrameReader::Fetch(std::span<const ReadRequest> requests,
                                Attempt& attempt) const {
  RETURN_IF_ERROR(ReadAroundBadSectors(*source_, requests, attempt.bad_sector));
  if (!attempt.patches) return absl::OkStatus();
  for (const format::Patch& patch : *attempt.patches) {
    const uint64_t at = place_.body_offset() + patch.offset;
    for (const auto& [offset, out] : requests) {
      const uint64_t begin = std::max(offset, at);
      const uint64_t end =
          std::min(offset + out.size(), at + patch.bytes.size());
      if (begin < end) {
        patch.bytes.copy(&out[begin - offset], end - begin, begin - at);
      }
    }
  }
  return absl::OkStatus();
}

absl::Status FrameReader::Fetch(uint64_t offset, std::span<char> out,
                                Attempt& attempt) const {
  const ReadRequest request = {place_.body_offset() + offset, out};
  return Fetch({&request, 1}, attempt);
}

absl::Status FrameReader::ReadInto(std::span<const format::RecordPlace> places,
                                   char* room,
                                   std::span<std::string_view> payloads) const {
  ASSIGN_OR_RETURN(const Requests requests,
                   RequestsFor(places, room, place_.body_offset()));
  if (requests.empty()) return absl::OkStatus();
  return WithMending([&](Attempt& attempt) {
    RETURN_IF_ERROR(Fetch(requests, attempt));
    return CheckEach(places, room, payloads);
  });
}

absl::StatusOr<std::string> FrameReader::ReadFirst(
    uint64_t likely_bytes) const {
  std::string payload;
  RETURN_IF_ERROR(WithMending([&](Attempt& attempt) {
    const auto fetch = [&](uint64_t offset, std::span<char> out) {
      return Fetch(offset, out, attempt);
    };
    ASSIGN_OR_RETURN(payload, ReadFirstBy(likely_bytes, fetch));
    return absl::OkStatus();
  }));
  return payload;
}

absl::Status FrameReader::ReadBody(std::span<char> out) const {
  return WithMending([&](Attempt& attempt) {
    RETURN_IF_ERROR(Fetch(0, out, attempt));
    return CheckBody({out.data(), out.size()});
  });
}

ByteRange FrameReader::InSource(ByteRange of_body) const {
  return {place_.body_offset() + std::min(of_body.begin, body_bytes()),
          place_.body_offset() + std::min(of_body.end, body_bytes())};
}

bool FrameReader::InMemory(ByteRange range) const {
  return remote_ == nullptr || remote_->Has(InSource(range));
}

absl::StatusOr<PinnedChunks> FrameReader::Prefetch(
    std::span<const ByteRange> ranges) const {
  if (remote_ == nullptr) return PinnedChunks();
  std::vector<ByteRange> placed;
  placed.reserve(ranges.size());
  for (const ByteRange range : ranges) placed.push_back(InSource(range));
  return remote_->Prefetch(placed);
}

absl::Status FrameReader::Blame(uint64_t offset,
                                const absl::Status& failure) const {
  const uint64_t at = place_.body_offset() + offset;
  if (absl::IsDataLoss(failure)) {
    return About(source_->name(), Damaged(at, MessageOf(failure)));
  }
  if (absl::IsUnimplemented(failure)) {
    return About(source_->name(), Newer(at, MessageOf(failure)));
  }
  return About(source_->name(), failure);
}

}  // namespace tally
