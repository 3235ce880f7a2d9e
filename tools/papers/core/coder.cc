#include "tools/papers/core/coder.h"

#include <utility>

#include "absl/strings/str_format.h"

namespace tally::lab {
namespace {

class PlainMeasure final : public Method {
 public:
  PlainMeasure(Describer* describe, Settings settings)
      : describe_(describe), settings_(std::move(settings)) {}

  absl::Status Describe(std::string_view text, Quantities& out) const override {
    return describe_(settings_, text, out);
  }

 private:
  Describer* describe_;
  Settings settings_;
};

}  // namespace

void Quantities::Add(std::string_view name, std::string value) {
  if (!Find(name)) entries_.push_back({std::string(name), std::move(value)});
}

void Quantities::Add(std::string_view name, uint64_t value) {
  Add(name, std::to_string(value));
}

void Quantities::AddDecimal(std::string_view name, double value, int places) {
  Add(name, absl::StrFormat("%.*f", places, value));
}

void Quantities::AddAll(const Quantities& others) {
  for (const Entry& entry : others.entries_) Add(entry.name, entry.value);
}

const std::string* Quantities::Find(std::string_view name) const {
  for (const Entry& entry : entries_) {
    if (entry.name == name) return &entry.value;
  }
  return nullptr;
}

MethodPtr MakeMeasure(Describer* describe, const Settings& settings) {
  return std::make_unique<PlainMeasure>(describe, settings);
}

std::string Printable(std::string_view bytes) {
  std::string text;
  for (const uint8_t byte : bytes) {
    if (byte == '\\') {
      text += "\\\\";
    } else if (byte == '\n') {
      text += "\\n";
    } else if (byte == '\t') {
      text += "\\t";
    } else if (byte < ' ' || byte > '~') {
      absl::StrAppendFormat(&text, "\\x%02x", byte);
    } else {
      text.push_back(static_cast<char>(byte));
    }
  }
  return text;
}

}  // namespace tally::lab
