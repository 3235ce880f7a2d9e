// grep's colours.

#pragma once

#include <string>
#include <string_view>

namespace tally {

// Each string holds the parameters of an SGR sequence, or is empty for none.
struct Colors {
  // The defaults, changed by the value of GREP_COLORS as far as it is well
  // formed.
  static Colors Parse(std::string_view grep_colors);

  std::string selected_match = "01;31";  // ms
  std::string context_match = "01;31";   // mc
  std::string selected_line;             // sl
  std::string context_line;              // cx
  std::string name = "35";               // fn
  std::string line_number = "32";        // ln
  std::string byte_offset = "32";        // bn
  std::string separator = "36";          // se
  bool reverse = false;                  // rv: -v swaps sl and cx.
  bool erase = true;                     // Unless ne.
};

}  // namespace tally
