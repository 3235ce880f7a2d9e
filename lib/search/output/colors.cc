#include <algorithm>
#include <utility>

#include "lib/include/tally/print.h"

namespace tally {
namespace {

void SetColor(std::string_view name, std::string_view value, Colors& colors) {
  constexpr std::pair<std::string_view, std::string Colors::*> kCapabilities[] =
      {{"mt", &Colors::selected_match}, {"mt", &Colors::context_match},
       {"ms", &Colors::selected_match}, {"mc", &Colors::context_match},
       {"sl", &Colors::selected_line},  {"cx", &Colors::context_line},
       {"fn", &Colors::name},           {"ln", &Colors::line_number},
       {"bn", &Colors::byte_offset},    {"se", &Colors::separator}};
  for (const auto& [known, field] : kCapabilities) {
    if (name == known) colors.*field = value;
  }
}

}  // namespace

Colors Colors::Parse(std::string_view grep_colors) {
  Colors colors;
  while (!grep_colors.empty()) {
    const std::string_view entry = grep_colors.substr(0, grep_colors.find(':'));
    grep_colors.remove_prefix(std::min(entry.size() + 1, grep_colors.size()));
    const std::string_view name = entry.substr(0, entry.find('='));
    if (name.size() < entry.size()) {
      // Other bytes could make the terminal do more than colour.
      const std::string_view value = entry.substr(name.size() + 1);
      if (name.empty() ||
          value.find_first_not_of("0123456789;") != std::string_view::npos) {
        break;
      }
      SetColor(name, value, colors);
    }
    if (name == "rv") colors.reverse = true;
    if (name == "ne") colors.erase = false;
  }
  return colors;
}

}  // namespace tally
