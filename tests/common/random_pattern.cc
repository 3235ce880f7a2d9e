#include "tests/common/random_pattern.h"

#include <set>
#include <string_view>
#include <vector>

#include "lib/search/pattern/unicode.h"
#include "lib/support/base/chars.h"

namespace tally::test {
namespace {

// Few, so that patterns match, and chosen for their odd cases and classes.
std::string RandomToken(Dice& dice, Alphabet alphabet) {
  if (alphabet == Alphabet::kStrayBytes && dice.OneIn(10)) {
    return dice.Pick({"\xE9", "\xFF", "\xD7", "\xE9"});
  }
  if (alphabet != Alphabet::kAscii && dice.OneIn(4)) {
    return dice.Pick(
        {"é", "É", "é", "σ", "ς", "Σ", "ſ", "ı", "中", "×", "😀", "\u2003"});
  }
  if (dice.OneIn(12)) {
    return dice.Pick({".", "*", "+", "?", "(", ")", "[", "]", "{", "}", "|",
                      "\\", "^", "$", "\t", ":", "todo", "TODO", "to do"});
  }
  return dice.Pick({"a", "a", "a", "a", "b", "b", "b", "ab", "c", "A", "B",
                    "s", "i", "k", "1", "2", "_", "-", " ",  " ", " "});
}

class Grammar {
 public:
  Grammar(Dice& dice, Syntax syntax, Alphabet alphabet)
      : dice_(dice), syntax_(syntax), alphabet_(alphabet) {}

  RandomPattern Draw() {
    Part whole;
    if (syntax_ == Syntax::kFixed || dice_.OneIn(6)) {
      for (int n = dice_.OneIn(30) ? 0 : 1 + dice_.Below(3); n > 0; --n) {
        whole.Append(Literal());
      }
    } else {
      whole = Choice(/*depth=*/0);
    }
    pattern_.text = whole.text;
    pattern_.may_be_empty = whole.may_be_empty;
    return pattern_;
  }

 private:
  struct Part {
    void Append(const Part& next) {
      text += next.text;
      may_be_empty &= next.may_be_empty;
      asserts |= next.asserts;
      captures |= next.captures;
    }

    std::string text;
    bool may_be_empty = true;
    bool asserts = false;
    bool captures = false;
    bool refers_to_empty = false;  // A back-reference whose group may be empty.
  };

  bool perl() const { return syntax_ == Syntax::kPerl; }

  std::string Operator(const char* spelling) const {
    return std::string(syntax_ == Syntax::kBasic ? "\\" : "") + spelling;
  }

  Part Choice(int depth) {
    const std::vector<int> outer_groups = closed_groups_;
    Part choice = Sequence(depth);
    while (dice_.OneIn(4)) {
      closed_groups_ = outer_groups;
      const Part branch = Sequence(depth);
      const bool may_be_empty = choice.may_be_empty || branch.may_be_empty;
      choice.text += Operator("|");
      choice.Append(branch);
      choice.may_be_empty = may_be_empty;
    }
    return choice;
  }

  Part Sequence(int depth) {
    Part sequence;
    if (dice_.OneIn(10)) sequence.Append({"^", true, true});
    for (int n = dice_.OneIn(25) ? 0 : 1 + dice_.Below(4 - depth); n > 0; --n) {
      sequence.Append(dice_.OneIn(12) ? Assertion()
                                      : Repeated(Atom(depth), depth));
    }
    if (dice_.OneIn(10)) sequence.Append({"$", true, true});
    return sequence;
  }

  Part Assertion() {
    pattern_.word_assertion = true;
    return {perl() ? dice_.Pick({"\\b", "\\B", "(?=a)", "(?!b)", "(?<=a)",
                                 "(?<! )", "\\A", "\\z", "(?i)", "(?-i)"})
                   : dice_.Pick({"\\b", "\\B", "\\<", "\\>", "\\<", "\\>"}),
            true, true};
  }

  Part Repeated(Part atom, int depth) {
    if (!dice_.OneIn(3)) return atom;
    pattern_.repeated_assertion |= atom.asserts;
    pattern_.repeated_group |= atom.captures;
    pattern_.grouped_empty_repeat |= depth > 0 && atom.refers_to_empty;
    const std::string how = dice_.Pick({"*", "*", "+", "+", "?", "?", "2", "0",
                                        "0,2", "1,2", "2,", "2,3", "1"});
    atom.may_be_empty |= how == "*" || how == "?" || how[0] == '0';
    if (how == "*") {
      atom.text += how;
    } else if (how == "+" || how == "?") {
      atom.text += Operator(how.c_str());
    } else {
      atom.text += Operator("{") + how + Operator("}");
    }
    if (perl() && dice_.OneIn(5)) atom.text += dice_.Pick({"?", "+"});
    return atom;
  }

  Part Atom(int depth) {
    if (!closed_groups_.empty() && dice_.OneIn(5)) {
      pattern_.back_reference = true;
      const int group = closed_groups_[dice_.Below(closed_groups_.size())];
      const std::string text = "\\" + std::to_string(group);
      return {.text = perl() ? "(?:" + text + ")" : text,  // Apart from digits.
              .refers_to_empty = empty_groups_.contains(group)};
    }
    switch (dice_.Below(12)) {
      case 0:
        pattern_.non_word = true;
        return {".", false};
      case 1:
        return Bracket();
      case 2:
        return dice_.OneIn(2) ? Bracket() : EscapedClass();
      case 3:
      case 4:
        if (depth < 2) return Group(depth + 1);
        [[fallthrough]];
      default:
        return Literal();
    }
  }

  Part Group(int depth) {
    const bool captures = !perl() || dice_.OneIn(2);
    const int number = captures ? ++groups_ : 0;
    Part group = Choice(depth);
    group.text =
        (captures ? Operator("(") : dice_.Pick({"(?:", "(?>", "(?i:"})) +
        group.text + Operator(")");
    group.captures |= captures;
    if (captures && group.may_be_empty) {
      empty_groups_.insert(number);
      pattern_.empty_asserting_group |= group.asserts;
    }
    if (captures && number <= 9) closed_groups_.push_back(number);
    return group;
  }

  Part EscapedClass() {
    const std::string text =
        perl() && dice_.OneIn(2)
            ? dice_.Pick({"\\d", "\\D", "\\p{Lu}", "\\pL", "\\h", "\\x61",
                          "\\x{e9}", "\\Qa.\\E"})
            : dice_.Pick({"\\w", "\\w", "\\W", "\\s", "\\S"});
    pattern_.non_word |= text != "\\w";
    pattern_.negated_escape |= text == "\\D" || text == "\\S" || text == "\\W";
    return {text, false};
  }

  // grep refuses a range with an end beyond ASCII, so there are none.
  Part Bracket() {
    pattern_.non_word = true;
    std::string text = dice_.OneIn(4) ? "[^" : "[";
    if (dice_.OneIn(15)) text += ']';
    for (int n = 1 + dice_.Below(3); n > 0; --n) {
      if (dice_.OneIn(5)) {
        text += "[:" +
                dice_.Pick({"alpha", "upper", "lower", "digit", "alnum",
                            "space", "blank", "punct", "print", "graph",
                            "cntrl", "xdigit"}) +
                ":]";
      } else if (alphabet_ != Alphabet::kAscii && dice_.OneIn(4)) {
        text += dice_.Pick({"é", "É", "σ", "ς", "Σ", "中", "ſ"});
      } else {
        text += dice_.Pick({"a", "b", "A", "s", "_", " ", "*", "$", "a-c",
                            "a-z", "A-Z", "0-9", "b-k", " -1"});
      }
    }
    return {text + (dice_.OneIn(15) && !perl() ? "-]" : "]"), false};
  }

  Part Literal() {
    const std::string token = RandomToken(
        dice_, perl() ? std::min(alphabet_, Alphabet::kUtf8) : alphabet_);
    const bool stray = token.size() == 1 && (token[0] & 0x80) != 0;
    pattern_.stray_byte |= stray;
    pattern_.non_word |=
        stray || token == "to do" || !IsWordChar(FirstChar(token).value);
    const std::string_view special = syntax_ == Syntax::kFixed ? ""
                                     : syntax_ == Syntax::kBasic
                                         ? ".*[\\^$"
                                         : ".*[\\^$+?(){|";
    const bool escape = special.find(token[0]) != std::string_view::npos;
    return {escape ? "\\" + token : token, false};
  }

  Dice& dice_;
  const Syntax syntax_;
  const Alphabet alphabet_;
  RandomPattern pattern_;
  int groups_ = 0;
  std::vector<int> closed_groups_;
  std::set<int> empty_groups_;  // Those that may be empty.
};

}  // namespace

std::string RandomLine(Dice& dice, Alphabet alphabet) {
  std::string line;
  for (int n = dice.Below(dice.OneIn(8) ? 40 : 8); n > 0; --n) {
    line += RandomToken(dice, alphabet);
  }
  return line;
}

RandomPattern DrawPattern(Dice& dice, Syntax syntax, Alphabet alphabet) {
  return Grammar(dice, syntax, alphabet).Draw();
}

std::string DrawPatternSoup(Dice& dice, Syntax syntax) {
  std::string soup;
  for (int n = 1 + dice.Below(7); n > 0; --n) {
    if (dice.OneIn(3)) {
      soup += dice.Pick({"a", "b", "a", "1", "2", ",", "-", ":", "."});
    } else if (dice.OneIn(2)) {
      soup += syntax == Syntax::kBasic && !dice.OneIn(5) ? "\\" : "";
      soup += dice.Pick({"(", ")", "(", ")", "|", "{", "}", "+", "?"});
    } else {
      soup += dice.Pick({"*", "^", "$", "[", "]", "[", "]", "[^", "[:", ":]",
                         "[:alpha:]", "[.a.]", "[=a=]", "\\", "\\1", "\\w"});
    }
  }
  return soup;
}

}  // namespace tally::test
