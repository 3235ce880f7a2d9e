#include "format/status.h"

#include <string>
#include <system_error>

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"

namespace tally {
namespace {

std::string Located(const char* kind, uint64_t offset, std::string_view what) {
  return absl::StrCat(kind, " at offset ", offset, ": ", ToAbsl(what));
}

}  // namespace

absl::Status Malformed(std::string_view what) {
  return absl::DataLossError(ToAbsl(what));
}

absl::Status Foreign(uint64_t offset, std::string_view what) {
  return absl::InvalidArgumentError(absl::StrCat(
      "not a tally archive: ", ToAbsl(what), " at offset ", offset));
}

absl::Status Newer(uint64_t offset, std::string_view what) {
  return absl::UnimplementedError(absl::StrCat(
      "needs a newer tally: ", ToAbsl(what), " at offset ", offset));
}

absl::Status Truncated(uint64_t offset, std::string_view what) {
  return absl::DataLossError(Located("truncated", offset, what));
}

absl::Status Damaged(uint64_t offset, std::string_view what) {
  return absl::DataLossError(Located("damaged", offset, what));
}

absl::Status WithMessage(const absl::Status& status, std::string_view message) {
  absl::Status changed(status.code(), ToAbsl(message));
  status.ForEachPayload([&](absl::string_view type, const absl::Cord& payload) {
    changed.SetPayload(type, payload);
  });
  return changed;
}

absl::Status About(std::string_view subject, const absl::Status& status) {
  if (status.ok()) return status;
  return WithMessage(status,
                     absl::StrCat(ToAbsl(subject), ": ", status.message()));
}

absl::Status SystemError(std::string_view subject, int error) {
  return About(subject, {absl::ErrnoToStatusCode(error),
                         std::generic_category().message(error)});
}

}  // namespace tally
