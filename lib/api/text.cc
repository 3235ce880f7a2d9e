#include "lib/include/tally/text.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "lib/api/guard.h"
#include "lib/support/base/saved_lines.h"

namespace tally {
namespace {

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
