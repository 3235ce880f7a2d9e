// Writes JSON.

#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>

namespace tally {

// Appends one object on one line. Keys need no escaping.
class JsonObject {
 public:
  JsonObject& Number(std::string_view key, std::integral auto value) {
    return Raw(key, std::to_string(value));
  }
  JsonObject& Real(std::string_view key, double value);
  JsonObject& Flag(std::string_view key, bool value) {
    return Raw(key, value ? "true" : "false");
  }
  // `text` is UTF-8.
  JsonObject& String(std::string_view key, std::string_view text);
  // Any bytes, as ripgrep gives them: {"text": ...} if they are UTF-8, and
  // {"bytes": ...} in base 64 if not.
  JsonObject& Bytes(std::string_view key, std::string_view bytes);
  // `json` is a whole value.
  JsonObject& Raw(std::string_view key, std::string_view json);

  std::string Text() const { return '{' + fields_ + '}'; }
  std::string Line() const { return Text() + '\n'; }

 private:
  std::string fields_;
};

// The values that String and Bytes write.
void AppendJsonString(std::string_view text, std::string& out);
void AppendJsonBytes(std::string_view bytes, std::string& out);

}  // namespace tally
