#pragma once

#include <concepts>
#include <string>
#include <string_view>

#include "absl/strings/str_format.h"
#include "lib/include/tally/text.h"

namespace tally::cli {

// Builds one JSON object on one line. Keys need no escaping.
class JsonObject {
 public:
  JsonObject& Number(std::string_view key, std::integral auto value) {
    return Raw(key, std::to_string(value));
  }
  JsonObject& Real(std::string_view key, double value) {
    return Raw(key, absl::StrFormat("%.6g", value));
  }
  JsonObject& Flag(std::string_view key, bool value) {
    return Raw(key, value ? "true" : "false");
  }
  // `text` is UTF-8.
  JsonObject& String(std::string_view key, std::string_view text) {
    AppendJsonString(text, Raw(key, "").fields_);
    return *this;
  }
  JsonObject& Bytes(std::string_view key, std::string_view bytes) {
    AppendJsonBytes(bytes, Raw(key, "").fields_);
    return *this;
  }
  // `json` is a whole value.
  JsonObject& Raw(std::string_view key, std::string_view json) {
    fields_.append(fields_.empty() ? "\"" : ",\"").append(key).append("\":");
    fields_ += json;
    return *this;
  }

  std::string Text() const { return '{' + fields_ + '}'; }
  std::string Line() const { return Text() + '\n'; }

 private:
  std::string fields_;
};

}  // namespace tally::cli
