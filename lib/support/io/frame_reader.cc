#include "lib/support/io/frame_reader.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "format/bytes.h"
#include "lib/support/base/buffer.h"

namespace tally {

absl::Status ReadAroundFaults(const Source& source, uint64_t offset,
                              std::span<char> out) {
  constexpr uint64_t kSector = 4096;
  absl::Status status = source.Read(offset, out);
  if (status.ok() || absl::IsDataLoss(status)) return status;
  while (!out.empty()) {
    const std::span<char> sector =
        out.first(std::min(out.size(), kSector - offset % kSector));
    if (!source.Read(offset, sector).ok()) std::ranges::fill(sector, 0);
    offset += sector.size();
    out = out.subspan(sector.size());
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> ReadAroundFaults(const Source& source,
                                             uint64_t offset, uint64_t size) {
  std::string bytes(size, '\0');
  RETURN_IF_ERROR(ReadAroundFaults(source, offset, bytes));
  return bytes;
}

template <typename Attempt>
absl::Status FrameReader::WithMending(const Attempt& attempt) const {
  const bool was_patched = patched_.load(std::memory_order_acquire);
  absl::Status fault;
  absl::Status status = attempt(fault);
  if (status.ok()) return status;
  // Zeros stood in for what could not be read, and are not the archive's fault.
  if (!fault.ok()) status = fault;
  if (was_patched) return status;
  FindPatches();
  if (!patched_.load(std::memory_order_acquire) || !attempt(fault).ok()) {
    return status;
  }
  if (mended_ && !reported_.exchange(true)) {
    mended_(absl::DataLossError(
        absl::StrCat(status.message(), " (mended from parity)")));
  }
  return absl::OkStatus();
}

void FrameReader::FindPatches() const {
  const std::lock_guard lock(mutex_);
  const format::FrameShape& shape = place_.shape;
  if (shape.stripes == 0 || patched_) return;
  Buffer<char> buffer(shape.body_bytes + shape.parity_bytes());
  if (!ReadAroundFaults(*source_, place_.body_offset(), buffer).ok()) return;
  const std::string_view bytes(buffer.data(), buffer.size());
  patches_ = format::FindPatches(shape, bytes.substr(0, shape.body_bytes),
                                 bytes.substr(shape.body_bytes));
  patched_.store(true, std::memory_order_release);
}

absl::Status FrameReader::CheckBounds(uint64_t offset, uint64_t size) const {
  if (offset <= body_bytes() && size <= body_bytes() - offset) {
    return absl::OkStatus();
  }
  return Blame(std::min(offset, body_bytes()),
               Malformed("a record runs past its frame"));
}

absl::Status FrameReader::Fetch(uint64_t offset, std::span<char> out,
                                absl::Status& fault) const {
  RETURN_IF_ERROR(CheckBounds(offset, out.size()));
  const uint64_t at = place_.body_offset() + offset;
  absl::Status status = source_->Read(at, out);
  if (!patched_.load(std::memory_order_acquire)) return status;
  if (!status.ok()) {
    fault.Update(status);
    RETURN_IF_ERROR(ReadAroundFaults(*source_, at, out));
  }
  for (const format::Patch& patch : patches_) {
    const uint64_t begin = std::max(offset, patch.offset);
    const uint64_t end =
        std::min(offset + out.size(), patch.offset + patch.bytes.size());
    if (begin < end) {
      patch.bytes.copy(&out[begin - offset], end - begin, begin - patch.offset);
    }
  }
  return absl::OkStatus();
}

absl::Status FrameReader::FetchChecked(uint64_t offset, std::span<char> out,
                                       absl::Status& fault) const {
  RETURN_IF_ERROR(Fetch(offset, out, fault));
  const auto damaged =
      format::FindDamagedRecord({out.data(), out.size()}, offset);
  return damaged ? Blame(*damaged, Malformed("bad checksum"))
                 : absl::OkStatus();
}

absl::Status FrameReader::ReadInto(uint64_t offset, std::span<char> out) const {
  return WithMending(
      [&](absl::Status& fault) { return FetchChecked(offset, out, fault); });
}

absl::StatusOr<std::string> FrameReader::Read(uint64_t offset) const {
  std::string record;
  RETURN_IF_ERROR(WithMending([&](absl::Status& fault) {
    char prefix[format::kRecordPrefixBytes];
    RETURN_IF_ERROR(Fetch(offset, prefix, fault));
    const uint64_t size =
        format::Load<uint32_t>(prefix) + format::kRecordOverhead;
    RETURN_IF_ERROR(CheckBounds(offset, size));
    record.resize(size);
    return FetchChecked(offset, record, fault);
  }));
  record.resize(record.size() - format::kRecordChecksumBytes);
  record.erase(0, format::kRecordPrefixBytes);
  return record;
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
