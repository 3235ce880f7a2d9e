#include "lib/support/io/bad_sectors.h"

#include <algorithm>

namespace tally {
namespace {

constexpr uint64_t kSectorBytes = 4096;

}  // namespace

absl::Status ReadAroundBadSectors(const Source& source,
                                  std::span<const ReadRequest> requests,
                                  absl::Status& bad_sector) {
  absl::Status status = source.ReadBatch(requests);
  if (!IsBadSector(status)) return status;
  for (auto [offset, out] : requests) {
    while (!out.empty()) {
      const std::span<char> sector =
          out.first(std::min(out.size(), kSectorBytes - offset % kSectorBytes));
      status = source.Read(offset, sector);
      if (!status.ok()) {
        if (!IsBadSector(status)) return status;
        bad_sector.Update(status);
        std::ranges::fill(sector, 0);
      }
      offset += sector.size();
      out = out.subspan(sector.size());
    }
  }
  return absl::OkStatus();
}

absl::Status ZeroFillingSource::Read(uint64_t offset,
                                     std::span<char> out) const {
  const ReadRequest request = {offset, out};
  return ReadBatch({&request, 1});
}

absl::Status ZeroFillingSource::ReadBatch(
    std::span<const ReadRequest> requests) const {
  absl::Status ignored;
  return ReadAroundBadSectors(*source_, requests, ignored);
}

absl::StatusOr<std::string> ReadZeroFilled(const Source& source,
                                           uint64_t offset, uint64_t size) {
  std::string bytes(size, '\0');
  const ReadRequest request = {offset, bytes};
  absl::Status ignored;
  RETURN_IF_ERROR(ReadAroundBadSectors(source, {&request, 1}, ignored));
  return bytes;
}

}  // namespace tally
