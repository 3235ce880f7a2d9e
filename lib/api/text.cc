#include "lib/include/tally/text.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "lib/api/guard.h"
#include "lib/support/base/utf16.h"
#include "lib/support/base/utf8.h"

namespace tally {
namespace {

std::vector<std::string> SplitSavedLines(std::string_view bytes) {
  std::string decoded;
  if (bytes.starts_with(kUtf8Mark)) {
    bytes.remove_prefix(kUtf8Mark.size());
  } else if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    Utf16Decoder decoder(bytes[0] == '\xFF' ? Encoding::kUtf16Little
                                            : Encoding::kUtf16Big);
    decoder.Decode(bytes, decoded);
    decoder.Finish(decoded);
    bytes = decoded;
  }
  std::vector<std::string> lines;
  while (!bytes.empty()) {
    std::string_view line = bytes.substr(0, bytes.find('\n'));
    const bool ended = line.size() < bytes.size();
    bytes.remove_prefix(line.size() + ended);
    if (ended && line.ends_with('\r')) line.remove_suffix(1);
    lines.emplace_back(line);
  }
  return lines;
}

absl::Status CheckForLoneCr(const std::vector<std::string>& lines) {
  const auto found = std::ranges::find_if(lines, [](const std::string& line) {
    return line.find('\r') != std::string::npos;
  });
  if (found == lines.end()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("line ", found - lines.begin() + 1,
                   " has a CR alone, which does not end a line; save the list "
                   "with LF or CR LF line ends"));
}

}  // namespace

inline namespace v1 {

absl::StatusOr<std::vector<std::string>> ParseList(
    std::string_view bytes,
    const std::function<void(const absl::Status&)>& warning) {
  return api::Guarded([&]() -> absl::StatusOr<std::vector<std::string>> {
    std::vector<std::string> lines = SplitSavedLines(bytes);
    if (const absl::Status doubt = CheckForLoneCr(lines); !doubt.ok()) {
      if (!warning) return doubt;
      RETURN_IF_ERROR(api::CallOut([&] {
        warning(doubt);
        return absl::OkStatus();
      }));
    }
    return lines;
  });
}

}  // namespace v1
}  // namespace tally
