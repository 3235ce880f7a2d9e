#include "lib/support/base/saved_lines.h"

#include "lib/support/base/utf16.h"
#include "lib/support/base/utf8.h"

namespace tally {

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

}  // namespace tally
