// Patterns from a grammar, and text that they often match.

#pragma once

#include <initializer_list>
#include <random>
#include <string>

#include "lib/include/tally/search.h"

namespace tally::test {

class Dice {
 public:
  explicit Dice(uint64_t seed) : random_(seed) {}

  int Below(size_t bound) { return static_cast<int>(random_() % bound); }
  bool OneIn(int odds) { return Below(odds) == 0; }
  std::string Pick(std::initializer_list<const char*> choices) {
    return choices.begin()[Below(choices.size())];
  }

 private:
  std::mt19937_64 random_;
};

// Each has the characters of the one before, and more.
enum class Alphabet { kAscii, kUtf8, kStrayBytes };

// Without a newline.
std::string RandomLine(Dice& dice, Alphabet alphabet);

// A pattern, and what it uses.
struct RandomPattern {
  std::string text;
  bool soup = false;  // From DrawPatternSoup.
  bool word_assertion = false;
  bool repeated_assertion = false;  // Inside a repeat.
  bool back_reference = false;
  bool repeated_group = false;
  bool empty_asserting_group = false;  // It may be empty, and has an assertion.
  // A group repeats a back-reference to a group that may be empty.
  bool grouped_empty_repeat = false;
  bool negated_escape = false;  // \D, \S or \W.
  bool stray_byte = false;
  bool non_word = false;  // It may match a character that is in no word.
  bool may_be_empty = false;
};

RandomPattern DrawPattern(Dice& dice, Syntax syntax, Alphabet alphabet);

// Operators in any order, so most often malformed or odd.
std::string DrawPatternSoup(Dice& dice, Syntax syntax);

}  // namespace tally::test
