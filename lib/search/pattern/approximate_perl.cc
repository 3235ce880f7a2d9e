#include "lib/search/pattern/approximate_perl.h"

#include <charconv>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "lib/support/base/chars.h"

namespace tally {
namespace {

bool OneOf(char c, std::string_view chars) {
  return chars.find(c) != std::string_view::npos;
}

Expr AnyChar() { return Expr::Set(CharSet::Anything()); }

// Adds \d, \w or \s, which PCRE2 keeps to ASCII.
bool AddPerlClass(char name, CharSet& set) {
  const std::string_view ranges = name == 'd'   ? "09"
                                  : name == 'w' ? "09AZaz__"
                                  : name == 's' ? "\t\r  "
                                                : "";
  for (size_t i = 0; i < ranges.size(); i += 2) {
    set.Add(ranges[i], ranges[i + 1]);
  }
  return !ranges.empty();
}

// Adds every character that PCRE2 might take for one of `low` to `high` in
// another case. Its tables are its own, so beyond ASCII that is any.
void AddOtherCases(char32_t low, char32_t high, CharSet& set) {
  if (high >= 0x80) {
    set.Add(0, kMaxCodePoint);
    return;
  }
  constexpr char32_t kKelvinSign = 0x212A;
  constexpr char32_t kLongS = 0x17F;
  for (char32_t c = low; c <= high; ++c) {
    if (!absl::ascii_isalpha(c)) continue;
    set.Add(c ^ 0x20, c ^ 0x20);
    if ((c | 0x20) == 'k') set.Add(kKelvinSign, kKelvinSign);
    if ((c | 0x20) == 's') set.Add(kLongS, kLongS);
  }
}

class PerlApproximator {
 public:
  PerlApproximator(std::string_view pattern, bool ignore_case)
      : rest_(pattern), ignore_case_(ignore_case) {}

  Expr Approximate() {
    Expr tree = ReadChoice();
    return gave_up_ || !rest_.empty() ? Expr::Literal("") : std::move(tree);
  }

 private:
  // Stops parsing. The approximation then matches every line.
  Expr GiveUp() {
    gave_up_ = true;
    rest_ = {};
    return {};
  }

  bool Take(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  void SkipPast(std::string_view closer) {
    const size_t at = rest_.find(closer);
    if (at == std::string_view::npos) {
      GiveUp();
    } else {
      rest_.remove_prefix(at + closer.size());
    }
  }

  char32_t TakeChar() {
    const Utf8Char c = FirstChar(rest_);
    rest_.remove_prefix(c.length);
    return c.value;
  }

  std::optional<uint32_t> TakeNumber(int base, size_t max_digits) {
    const std::string_view digits = rest_.substr(0, max_digits);
    uint32_t value = 0;
    const auto [end, error] = std::from_chars(
        digits.data(), digits.data() + digits.size(), value, base);
    if (error != std::errc()) return std::nullopt;
    rest_.remove_prefix(end - digits.data());
    return value;
  }

  Expr ReadChoice() {
    std::vector<Expr> branches;
    do {
      std::vector<Expr> parts;
      while (!rest_.empty() && !OneOf(rest_[0], "|)")) {
        if (Take("\\Q")) {
          ReadQuoted(parts);
        } else {
          parts.push_back(ReadAtom());
        }
        if (!gave_up_) ReadQuantifier(parts.back());
      }
      branches.push_back(Expr::Sequence(std::move(parts)));
    } while (Take("|"));
    return Expr::Choice(std::move(branches));
  }

  void ReadQuoted(std::vector<Expr>& parts) {
    if (rest_.empty() || rest_.starts_with("\\E")) GiveUp();
    while (!rest_.empty() && !Take("\\E")) parts.push_back(Char(TakeChar()));
  }

  void ReadQuantifier(Expr& part) {
    uint32_t min = 0;
    uint32_t max = Expr::kUnbounded;
    if (Take("+")) {
      min = 1;
    } else if (Take("?")) {
      max = 1;
    } else if (AtCounts()) {
      Take("{");
      const std::optional<uint32_t> least = TakeNumber(10, 5);
      min = least.value_or(0);
      max = Take(",") ? TakeNumber(10, 5).value_or(max) : min;
      // Versions differ on {,n} and on spaces.
      if (!least || !Take("}") || min > max) GiveUp();
    } else if (!Take("*")) {
      return;
    }
    if (!Take("?")) Take("+");  // Lazy or possessive.
    part = Expr::Repeat(std::move(part), min, max);
  }

  bool AtCounts() const {
    return rest_.size() > 1 && rest_[0] == '{' &&
           OneOf(rest_[1], "0123456789, \t");
  }

  Expr ReadAtom() {
    if (OneOf(rest_[0], "*+?") || AtCounts()) return GiveUp();
    if (Take("^") || Take("$")) return Expr::Literal("");
    if (Take(".")) return AnyChar();
    if (Take("[")) return ReadClass();
    if (Take("(")) return ReadGroup();
    if (Take("\\")) return ReadEscape();
    return Char(TakeChar());
  }

  Expr Char(char32_t c) {
    if (c == '\n') return AnyChar();
    if (ignore_case_ && (c >= 0x80 || absl::ascii_isalpha(c))) {
      CharSet set;
      AddRange(c, c, set);
      return Expr::Set(std::move(set));
    }
    std::string bytes;
    AppendUtf8(c, bytes);
    return Expr::Literal(std::move(bytes));
  }

  void AddRange(char32_t low, char32_t high, CharSet& set) const {
    set.Add(low, high);
    if (ignore_case_) AddOtherCases(low, high, set);
  }

  Expr ReadGroup() {
    const bool looks_around =
        Take("?=") || Take("?!") || Take("?<=") || Take("?<!");
    if (looks_around || Take("?>") || Take("?|")) {
      // Nothing more comes before the group's own pattern.
    } else if (Take("?<") || Take("?P<")) {
      if (rest_.starts_with('*')) return GiveUp();
      SkipPast(">");
    } else if (Take("?")) {
      // Once case may be ignored, it is ignored to the end.
      while (!rest_.empty() && OneOf(rest_[0], "imsnUJ-")) {
        ignore_case_ |= TakeChar() == 'i';
      }
      if (Take(")")) return Expr::Literal("");
      if (!Take(":")) return GiveUp();
    }
    if (++depth_ > kMaxExprDepth / 3) return GiveUp();
    Expr inside = ReadChoice();
    --depth_;
    if (!Take(")")) return GiveUp();
    return looks_around ? Expr::Literal("") : std::move(inside);
  }

  Expr ReadEscape() {
    if (const std::optional<char32_t> c = ReadEscapedChar()) return Char(*c);
    if (rest_.empty()) return GiveUp();
    const auto name = static_cast<char>(TakeChar());
    if (CharSet set; AddPerlClass(name, set)) return Expr::Set(std::move(set));
    if (OneOf(name, "bBAzZGK")) return Expr::Literal("");
    if (SkipWideClass(name)) return AnyChar();
    const bool more_digits = !rest_.empty() && absl::ascii_isdigit(rest_[0]);
    if (OneOf(name, "123456789") && !more_digits) {
      return Expr::BackReference(name - '0');
    }
    return GiveUp();
  }

  // Takes what follows a backslash, if it stands for one character.
  std::optional<char32_t> ReadEscapedChar() {
    if (rest_.empty()) return std::nullopt;
    if (!absl::ascii_isalnum(rest_[0])) return TakeChar();
    if (const size_t i = std::string_view("tnrfea").find(rest_[0]);
        i != std::string_view::npos) {
      TakeChar();
      return "\t\n\r\f\x1B\a"[i];
    }
    if (!Take("x")) return std::nullopt;
    const bool braces = Take("{");
    const std::optional<uint32_t> value = TakeNumber(16, braces ? 6 : 2);
    if (!value || (braces && !Take("}"))) GiveUp();
    return gave_up_ ? std::nullopt : value;
  }

  // Takes the rest of an escape that stands for one of many characters.
  bool SkipWideClass(char name) {
    if (!OneOf(name, "pP")) return OneOf(name, "DWShHvV");
    if (Take("{")) {
      SkipPast("}");
    } else if (!rest_.empty()) {
      TakeChar();
    }
    return true;
  }

  Expr ReadClass() {
    const bool negated = Take("^");
    CharSet set;
    do {
      const std::optional<char32_t> low = ReadClassItem(set);
      if (!low) continue;
      std::optional<char32_t> high = low;
      if (!rest_.starts_with("-]") && Take("-")) high = ReadClassItem(set);
      if (!high || *high < *low) return GiveUp();
      AddRange(*low, *high, set);
    } while (!gave_up_ && !Take("]"));
    return negated ? AnyChar() : Expr::Set(std::move(set));
  }

  // Returns a character, or adds a class to `set`.
  std::optional<char32_t> ReadClassItem(CharSet& set) {
    if (rest_.empty() || rest_.starts_with("[:") || rest_.starts_with("[.") ||
        rest_.starts_with("[=")) {
      GiveUp();
      return std::nullopt;
    }
    if (!Take("\\")) return TakeChar();
    if (const std::optional<char32_t> c = ReadEscapedChar()) return c;
    const auto name = static_cast<char>(rest_.empty() ? 0 : TakeChar());
    if (SkipWideClass(name)) {
      set.Add(0, kMaxCodePoint);
    } else if (!AddPerlClass(name, set)) {
      GiveUp();
    }
    return std::nullopt;
  }

  std::string_view rest_;
  bool ignore_case_;
  int depth_ = 0;
  bool gave_up_ = false;
};

}  // namespace

Expr ApproximatePerl(std::string_view pattern, bool ignore_case) {
  return PerlApproximator(pattern, ignore_case).Approximate();
}

}  // namespace tally
