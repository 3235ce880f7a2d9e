#include "lib/support/base/json.h"

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "format/status.h"
#include "lib/support/base/utf8.h"

namespace tally {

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

JsonObject& JsonObject::Raw(std::string_view key, std::string_view json) {
  fields_.append(fields_.empty() ? "\"" : ",\"").append(key).append("\":");
  fields_ += json;
  return *this;
}

JsonObject& JsonObject::Real(std::string_view key, double value) {
  return Raw(key, absl::StrFormat("%.6g", value));
}

JsonObject& JsonObject::String(std::string_view key, std::string_view text) {
  AppendJsonString(text, Raw(key, "").fields_);
  return *this;
}

JsonObject& JsonObject::Bytes(std::string_view key, std::string_view bytes) {
  AppendJsonBytes(bytes, Raw(key, "").fields_);
  return *this;
}

}  // namespace tally
