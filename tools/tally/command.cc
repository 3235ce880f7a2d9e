#include "tools/tally/command.h"

#include <charconv>
#include <limits>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace tally::cli {
namespace {

// Takes the digits that `text` begins with.
std::optional<uint64_t> TakeNumber(std::string_view& text) {
  uint64_t value = 0;
  const auto [end, error] =
      std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc()) return std::nullopt;
  text.remove_prefix(end - text.data());
  return value;
}

std::optional<uint64_t> ParseSize(std::string_view text) {
  const std::optional<uint64_t> number = TakeNumber(text);
  if (!number || text.empty()) return number;
  const size_t unit =
      std::string_view("BKMGT").find(absl::ascii_toupper(text[0]));
  const absl::string_view rest = ToAbsl(text.substr(1));
  if (unit == std::string_view::npos ||
      *number > std::numeric_limits<uint64_t>::max() >> 10 * unit ||
      !(rest.empty() || (unit > 0 && (absl::EqualsIgnoreCase(rest, "B") ||
                                      absl::EqualsIgnoreCase(rest, "iB"))))) {
    return std::nullopt;
  }
  return *number << 10 * unit;
}

}  // namespace

void Arguments::Switch(const char* names, const char* help, bool& value) {
  Switch(names, help, [&value] { value = true; });
}

void Arguments::Text(const char* names, const char* value_name,
                     const char* help, std::string& value) {
  Option(names, value_name, help, [&value](const std::string& text) {
    value = text;
    return absl::OkStatus();
  });
}

void Arguments::Number(const char* names, const char* help, uint64_t most,
                       std::function<void(uint64_t)> store) {
  Option(names, "N", help,
         [most, store = std::move(store)](const std::string& text) {
           std::string_view rest = text;
           const std::optional<uint64_t> number = TakeNumber(rest);
           if (!number || !rest.empty() || *number > most) {
             return absl::InvalidArgumentError(absl::StrCat(
                 "'", text, "' is not a whole number up to ", most));
           }
           store(*number);
           return absl::OkStatus();
         });
}

void Arguments::Size(const char* names, const char* help,
                     std::function<void(uint64_t)> store) {
  Option(names, "SIZE", help,
         [store = std::move(store)](const std::string& text) {
           const std::optional<uint64_t> size = ParseSize(text);
           if (!size) {
             return absl::InvalidArgumentError(absl::StrCat(
                 "'", text, "' is not a size, such as 4096, 500M or 2G"));
           }
           store(*size);
           return absl::OkStatus();
         });
}

}  // namespace tally::cli
