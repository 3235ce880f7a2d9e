// Options whose value is one of a few words.

#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "tools/tally/status.h"

namespace tally::cli {

// An option's handler. The completions look for this type, and offer its words.
struct Choice {
  absl::Status operator()(const std::string& typed) const {
    for (size_t index = 0; index < words.size(); ++index) {
      if (absl::AsciiStrToLower(typed) == words[index]) {
        choose(index);
        return absl::OkStatus();
      }
    }
    return absl::InvalidArgumentError(absl::StrCat(
        "'", typed, "' is not one of ", absl::StrJoin(words, ", ")));
  }

  std::vector<std::string> words;
  std::function<void(size_t index)> choose;
};

// Sets `target` to the value that goes with the word typed.
template <typename Target, typename Value = Target>
Choice OneOf(Target& target,
             std::vector<std::pair<const char*, Value>> meanings) {
  Choice choice;
  for (const auto& [word, value] : meanings) choice.words.emplace_back(word);
  choice.choose = [&target, meanings = std::move(meanings)](size_t index) {
    target = meanings[index].second;
  };
  return choice;
}

}  // namespace tally::cli
