#include "lib/files/convert/hint.h"

#include <optional>

#include "absl/strings/cord.h"
#include "format/status.h"

namespace tally {
namespace {

// Its value is the cause in one byte, and then the input's name.
constexpr char kImportHintPayload[] = "tally/import-hint";

}  // namespace

absl::Status WithHint(ImportHint::Cause cause, const std::string& input,
                      const absl::Status& status) {
  absl::Status hinted = About(input, status);
  hinted.SetPayload(kImportHintPayload,
                    absl::Cord(static_cast<char>(cause) + input));
  return hinted;
}

inline namespace v1 {

std::optional<ImportHint> ImportHintOf(const absl::Status& status) {
  const auto payload = status.GetPayload(kImportHintPayload);
  if (!payload || payload->empty()) return std::nullopt;
  const std::string bytes(*payload);
  return ImportHint{static_cast<ImportHint::Cause>(bytes[0]), bytes.substr(1)};
}

}  // namespace v1
}  // namespace tally
