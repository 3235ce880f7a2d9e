// The escapes of the public text.h, which the library's printers use too.

#include "lib/include/tally/text.h"

#include <cstdint>

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "format/status.h"
#include "lib/support/base/utf8.h"

namespace tally {
namespace {

// C0, DEL and C1, which some terminals obey too.
bool IsControlCharacter(std::string_view character) {
  const auto lead = static_cast<uint8_t>(character[0]);
  return lead < 0x20 || lead == 0x7f ||
         (lead == 0xc2 && static_cast<uint8_t>(character[1]) < 0xa0);
}

}  // namespace

inline namespace v1 {

std::string EscapeForTerminal(std::string_view bytes, std::string_view kept) {
  constexpr std::string_view kNamed = "\\\a\b\f\n\r\t\v";
  constexpr std::string_view kNames = "\\abfnrtv";
  std::string out;
  while (!bytes.empty()) {
    const char first = bytes[0];
    size_t length = Utf8Length(bytes);
    if (length > 0 && (kept.find(first) != std::string_view::npos ||
                       (first != '\\' && !IsControlCharacter(bytes)))) {
      out += bytes.substr(0, length);
    } else if (const size_t i = kNamed.find(first);
               i != std::string_view::npos) {
      out += {'\\', kNames[i]};
    } else {
      absl::StrAppendFormat(&out, "\\%03o", static_cast<uint8_t>(first));
      length = 1;
    }
    bytes.remove_prefix(length);
  }
  return out;
}

void AppendJsonString(std::string_view text, std::string& out) {
  constexpr std::string_view kNamed = "\"\\\b\f\n\r\t";
  constexpr std::string_view kNames = "\"\\bfnrt";
  out += '"';
  for (const char c : text) {
    if (static_cast<uint8_t>(c) >= 0x20 && c != '"' && c != '\\') {
      out += c;
    } else if (const size_t i = kNamed.find(c); i != std::string_view::npos) {
      out += {'\\', kNames[i]};
    } else {
      absl::StrAppendFormat(&out, "\\u%04x", c);
    }
  }
  out += '"';
}

void AppendJsonBytes(std::string_view bytes, std::string& out) {
  if (IsUtf8(bytes)) {
    AppendJsonString(bytes, out += "{\"text\":");
  } else {
    AppendJsonString(absl::Base64Escape(ToAbsl(bytes)), out += "{\"bytes\":");
  }
  out += '}';
}

}  // namespace v1
}  // namespace tally
