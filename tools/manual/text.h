// Reading help texts, and filling in templates.

#pragma once

#include <map>
#include <string>

#include "format/status.h"

namespace tally::manual {

// Whether `text` has `word` as a whole word, of which hyphens may be part.
bool Mentions(const std::string& text, const std::string& word);

// The same on one line, without a closing full stop.
std::string Phrase(const std::string& sentence);

// What stands for each mark, such as "@COMMANDS@", in a template.
using Fillings = std::map<std::string, std::string>;

// Fails if the template lacks one of the marks.
absl::StatusOr<std::string> Fill(const std::string& form,
                                 const Fillings& fillings);

}  // namespace tally::manual
