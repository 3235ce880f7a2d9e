// Reading from a device that has sectors which it cannot read.

#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "format/status.h"
#include "lib/include/tally/source.h"

namespace tally {

// Unknown is the code of EIO, and of the EBADMSG and EUCLEAN that come from a
// filesystem's own checks.
inline bool IsBadSector(const absl::Status& status) {
  return absl::IsUnknown(status);
}

// Whether a failure is a fault of the archive's bytes, as against one of the
// attempt to read them.
inline bool IsDamageOrBadSector(const absl::Status& status) {
  return absl::IsDataLoss(status) || IsBadSector(status);
}

// Whether a failure spoils only a part of the archive, so that the rest can be
// read: damage, a bad sector, or a part that needs a newer version.
inline bool IsLocalFault(const absl::Status& status) {
  return IsDamageOrBadSector(status) || absl::IsUnimplemented(status);
}

// Serves the requests, with zeros for bad sectors so that parity may restore
// them, and puts the first such sector's failure in `bad_sector`. Any other
// failure says nothing about the archive, and is returned as it is.
absl::Status ReadAroundBadSectors(const Source& source,
                                  std::span<const ReadRequest> requests,
                                  absl::Status& bad_sector);

// Reads bad sectors as zeros, so that checksums report them as damage.
class ZeroFillingSource final : public Source {
 public:
  explicit ZeroFillingSource(std::shared_ptr<const Source> source)
      : source_(std::move(source)) {}

  const std::string& name() const override { return source_->name(); }
  absl::StatusOr<uint64_t> Size() const override { return source_->Size(); }
  absl::Status Read(uint64_t offset, std::span<char> out) const override;
  absl::Status ReadBatch(std::span<const ReadRequest> requests) const override;
  ReadCosts Costs() const override { return source_->Costs(); }

  const Source& inner() const { return *source_; }

 private:
  const std::shared_ptr<const Source> source_;
};

// One range, with zeros for bad sectors.
absl::StatusOr<std::string> ReadZeroFilled(const Source& source,
                                           uint64_t offset, uint64_t size);

}  // namespace tally
