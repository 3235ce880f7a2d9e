#include "tools/manual/text.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

namespace tally::manual {

bool Mentions(const std::string& text, const std::string& word) {
  const std::vector<std::string> words =
      absl::StrSplit(text, absl::ByAnyChar(" \n,.:;|()'"));
  return std::ranges::find(words, word) != words.end();
}

std::string Phrase(const std::string& sentence) {
  std::string phrase = absl::StrReplaceAll(sentence, {{"\n", " "}});
  if (phrase.ends_with('.')) phrase.pop_back();
  return phrase;
}

absl::StatusOr<std::string> Fill(const std::string& form,
                                 const Fillings& fillings) {
  for (const auto& [mark, text] : fillings) {
    if (form.find(mark) == std::string::npos) {
      return absl::InvalidArgumentError("has no " + mark);
    }
  }
  return absl::StrReplaceAll(form, fillings);
}

}  // namespace tally::manual
