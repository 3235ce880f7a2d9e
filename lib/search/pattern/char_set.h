// Sets of characters, and their encodings in UTF-8.

#pragma once

#include <bitset>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "lib/search/pattern/unicode.h"

namespace tally {

using ByteSet = std::bitset<256>;

struct ByteValues {
  uint8_t low = 0;
  uint8_t high = 0;

  friend bool operator==(const ByteValues&, const ByteValues&) = default;
};

// The runs of consecutive bytes in `bytes`, in order.
std::vector<ByteValues> RangesOf(const ByteSet& bytes);

// A class of characters as byte sequences. A class such as [[:alpha:]] has
// hundreds of ranges beyond ASCII, which would make every automaton slow to
// build. It is then widened to all those characters, and marked as not exact.
struct Utf8Class {
  static Utf8Class OfByte(uint8_t byte);
  static Utf8Class OfChars(std::span<const char32_t> sorted_chars);

  // The sequences of two bytes or more, in order. Where two differ first, their
  // ranges are disjoint.
  std::vector<std::vector<ByteValues>> MultibyteSequences() const;

  ByteSet singles;
  std::vector<char32_t> listed;  // Beyond ASCII, in order.
  bool all_beyond_ascii = false;
  bool exact = true;

  friend bool operator==(const Utf8Class&, const Utf8Class&) = default;
};

// A bracket expression, or its like. Never holds a newline or a stray byte.
class CharSet {
 public:
  CharSet() = default;
  // With `ignore_case`, a character is in the set if its capital was added.
  explicit CharSet(bool ignore_case) : ignore_case_(ignore_case) {}
  static CharSet Anything();

  void Add(char32_t low, char32_t high) { ranges_.push_back({low, high}); }
  void Add(CharClass char_class) {
    classes_ |= 1 << static_cast<int>(char_class);
  }
  void Negate() { negated_ = true; }

  bool Contains(char32_t c) const;
  Utf8Class ToUtf8() const;

 private:
  struct Range {
    char32_t low;
    char32_t high;
  };

  bool Lists(char32_t c) const;
  // Finds the characters beyond ASCII for which Lists is true, unless there are
  // many.
  bool ListBeyondAscii(std::vector<char32_t>& chars) const;

  std::vector<Range> ranges_;
  uint16_t classes_ = 0;  // A bit for each CharClass.
  bool negated_ = false;
  bool ignore_case_ = false;
};

// A class for each byte of `literal`, or with `ignore_case` for each character.
std::vector<Utf8Class> Utf8ClassesOf(std::string_view literal,
                                     bool ignore_case);

}  // namespace tally
