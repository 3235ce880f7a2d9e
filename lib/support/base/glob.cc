#include "lib/support/base/glob.h"

#include <clocale>
#include <cstdint>
#include <cwctype>
#include <string>

#include "lib/support/base/utf8.h"

namespace tally {
namespace {

// Takes a character off `text`, which is not empty. A stray byte gets a code
// beyond Unicode's.
char32_t TakeGlobChar(std::string_view& text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  const size_t length = lead < 0x80 ? 1 : Utf8Length(text);
  if (length <= 1) {
    text.remove_prefix(1);
    return length == 1 ? lead : 0x110000 + lead;
  }
  char32_t code = lead & (0x7f >> length);
  for (size_t i = 1; i < length; ++i) code = code << 6 | (text[i] & 0x3f);
  text.remove_prefix(length);
  return code;
}

// The same, for a character that may follow a backslash.
char32_t TakeEscapedChar(std::string_view& glob) {
  if (glob.size() > 1 && glob[0] == '\\') glob.remove_prefix(1);
  return TakeGlobChar(glob);
}

// Takes "[:name:]" off `set`, if `mark` is ':', and returns the name. Empty if
// `set` does not begin so.
std::string_view TakeBracketedName(std::string_view& set, char mark) {
  if (set.size() < 2 || set[0] != '[' || set[1] != mark) return {};
  const size_t end = set.find(std::string{mark, ']'}, 3);
  if (end == std::string_view::npos) return {};
  const std::string_view name = set.substr(2, end - 2);
  set.remove_prefix(end + 2);
  return name;
}

// Takes one character of a set, which may be written [.x.] or [=x=].
char32_t TakeSetChar(std::string_view& set) {
  for (const char mark : {'.', '='}) {
    std::string_view name = TakeBracketedName(set, mark);
    if (!name.empty()) return TakeGlobChar(name);
  }
  return TakeEscapedChar(set);
}

bool IsInNamedClass(char32_t code, std::string_view name) {
  static const locale_t locale = [] {
    const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    return utf8 != nullptr ? utf8 : newlocale(LC_CTYPE_MASK, "C", nullptr);
  }();
  const wctype_t type = wctype_l(std::string(name).c_str(), locale);
  return iswctype_l(code, type, locale) != 0;
}

// Takes the set that `glob` begins with, and tells whether it holds `code`. A
// bracket that is never closed stands for itself.
bool TakeSet(std::string_view& glob, char32_t code) {
  glob.remove_prefix(1);
  std::string_view set = glob;
  const bool negated = set.starts_with('!') || set.starts_with('^');
  set.remove_prefix(negated);
  bool holds = false;
  for (bool first = true; !set.empty(); first = false) {
    if (set[0] == ']' && !first) {
      glob = set.substr(1);
      return holds != negated;
    }
    if (const auto name = TakeBracketedName(set, ':'); !name.empty()) {
      holds |= IsInNamedClass(code, name);
      continue;
    }
    const char32_t low = TakeSetChar(set);
    char32_t high = low;
    if (set.size() > 1 && set[0] == '-' && set[1] != ']') {
      set.remove_prefix(1);
      high = TakeSetChar(set);
    }
    holds |= low <= code && code <= high;
  }
  return code == '[';
}

// Takes one item other than * off `glob` and one character off `text`, and
// tells whether they match. Neither is empty.
bool TakeMatch(std::string_view& glob, std::string_view& text) {
  const char32_t code = TakeGlobChar(text);
  if (glob[0] == '[') return TakeSet(glob, code);
  if (glob[0] == '?') {
    glob.remove_prefix(1);
    return true;
  }
  return glob != "\\" && TakeEscapedChar(glob) == code;
}

enum class GlobEnd { kWholeText, kAnySlash };

// After a mismatch only the last * need take more, so time is at most the
// product of the lengths.
bool MatchGlob(std::string_view glob, std::string_view text, GlobEnd end) {
  std::string_view after_star;
  std::string_view
      text_at_star;  // Empty if there is none, or it can take no more.
  while (true) {
    if (glob.starts_with('*')) {
      glob.remove_prefix(1);
      after_star = glob;
      text_at_star = text;
      continue;
    }
    if (glob.empty()) {
      if (text.empty()) return true;
      if (end == GlobEnd::kAnySlash && text[0] == '/') return true;
    } else if (!text.empty() && TakeMatch(glob, text)) {
      continue;
    }
    if (text_at_star.empty()) return false;
    TakeGlobChar(text_at_star);
    glob = after_star;
    text = text_at_star;
  }
}

}  // namespace

bool GlobMatches(std::string_view glob, std::string_view name) {
  return MatchGlob(glob, name, GlobEnd::kWholeText);
}

bool GlobMatchesTree(std::string_view glob, std::string_view path) {
  return MatchGlob(glob, path, GlobEnd::kAnySlash);
}

bool GlobExcludes(std::string_view glob, std::string_view path) {
  while (glob.ends_with('/')) glob.remove_suffix(1);
  if (glob.empty()) return false;
  while (!GlobMatchesTree(glob, path)) {
    const size_t slash = path.find('/');
    // A leading * has tried the later parts already.
    if (slash == std::string_view::npos || glob[0] == '*') return false;
    path.remove_prefix(slash + 1);
  }
  return true;
}

}  // namespace tally
