#include "lib/search/pattern/line.h"

#include "lib/search/pattern/unicode.h"
#include "lib/support/base/chars.h"

namespace tally {

bool Line::Holds(Assertion assertion, size_t offset) const {
  if (assertion == Assertion::kLineStart) return offset == 0;
  if (assertion == Assertion::kLineEnd) return offset + crlf >= text.size();
  if (SplitsChar(text, offset)) return false;

  // As in grep, a stray byte is Latin-1 to a pattern, and never a letter to -w.
  const bool from_flag = assertion == Assertion::kNoWordBefore ||
                         assertion == Assertion::kNoWordAfter;
  const auto is_word = [from_flag](Utf8Char c) {
    return !(from_flag && c.stray()) && IsWordChar(c.value);
  };
  const bool before = offset > 0 && is_word(LastChar(text.substr(0, offset)));
  const bool after =
      offset < text.size() && is_word(FirstChar(text.substr(offset)));
  switch (assertion) {
    case Assertion::kWordStart:
      return !before && after;
    case Assertion::kWordEnd:
      return before && !after;
    case Assertion::kWordEdge:
      return before != after;
    case Assertion::kNotWordEdge:
      return before == after;
    case Assertion::kNoWordBefore:
      return !before;
    default:
      return !after;
  }
}

}  // namespace tally
