#include "lib/search/pattern/spell.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "lib/support/base/chars.h"

namespace tally {
namespace {

constexpr const char* kNoByte = R"([^\x00-\xff])";

void SpellByte(uint8_t byte, std::string& out) {
  if (absl::ascii_isalnum(byte)) {
    out += static_cast<char>(byte);
  } else {
    absl::StrAppend(&out, "\\x", absl::Hex(byte, absl::kZeroPad2));
  }
}

void SpellRanges(std::span<const ByteRange> ranges, std::string& out) {
  if (ranges.empty()) {
    out += kNoByte;
  } else if (ranges.size() == 1 && ranges[0].low == ranges[0].high) {
    SpellByte(ranges[0].low, out);
  } else {
    out += '[';
    for (const ByteRange range : ranges) {
      SpellByte(range.low, out);
      if (range.high == range.low) continue;
      out += '-';
      SpellByte(range.high, out);
    }
    out += ']';
  }
}

// Writes one atom, in which `guard` comes before the longer spellings.
void SpellForm(const ByteForm& form, const std::string& guard,
               std::string& out) {
  const std::vector<std::vector<ByteRange>> spellings = form.LongSpellings();
  if (!spellings.empty()) out += "(?:";
  SpellRanges(RangesOf(form.singles), out);
  if (spellings.empty()) return;
  absl::StrAppend(&out, "|", guard, "(?:");
  for (const std::vector<ByteRange>& spelling : spellings) {
    for (const ByteRange& range : spelling) SpellRanges({&range, 1}, out);
    out += '|';
  }
  out.back() = ')';
  out += ')';
}

std::string SpellLiteral(std::string_view literal, bool ignore_case) {
  std::string out;
  for (const ByteForm& form : FormsOf(literal, ignore_case)) {
    SpellForm(form, "", out);
  }
  return out;
}

std::string SpellRepeat(const std::string& part, uint32_t min, uint32_t max) {
  return absl::StrCat("(?:", part, "){", min, ",",
                      max == Expr::kUnbounded ? "" : absl::StrCat(max), "}");
}

// Whether every match of `expr` has a word character at its start, or at its
// end, in a line of ASCII.
bool HasWordAt(const Expr& expr, bool start) {
  switch (expr.kind) {
    case Expr::Kind::kLiteral:
      return !expr.bytes.empty() &&
             IsWordChar(0x7F & (start ? expr.bytes[0] : expr.bytes.back())) &&
             IsAscii(expr.bytes);
    case Expr::Kind::kSet:
      for (char32_t c = 0; c < 0x80; ++c) {
        if (expr.set.Contains(c) && !IsWordChar(c)) return false;
      }
      return true;
    case Expr::Kind::kSequence:
      return HasWordAt(start ? expr.parts.front() : expr.parts.back(), start);
    case Expr::Kind::kRepeat:
      return expr.min > 0 && HasWordAt(expr.parts[0], start);
    case Expr::Kind::kChoice:
    case Expr::Kind::kCapture:
      return std::ranges::all_of(expr.parts, [start](const Expr& part) {
        return HasWordAt(part, start);
      });
    default:
      return false;
  }
}

class Re2Speller {
 public:
  Re2Speller(bool ignore_case, bool crlf)
      : ignore_case_(ignore_case), crlf_(crlf) {}

  Re2Spelling SpellAll(const Expr& expr) && {
    // The empty group keeps RE2 from looking for a literal prefix, which in
    // Latin-1 mode it may take for UTF-8.
    result_.regexp = absl::StrCat("(?m)()(?:", Spell(expr, {}).text, ")");
    // RE2 may miss the edges of words that are not ASCII.
    if (uses_word_edges_) result_.regexp += R"(|[\x80-\xff])";
    result_.locates = std::min(result_.locates, result_.selects);
    return std::move(result_);
  }

 private:
  // RE2 refuses nested counts whose product is larger.
  static constexpr uint32_t kMaxCountProduct = 1000;

  struct Spelt {
    std::string text;
    uint32_t count_product = 1;
  };
  struct Place {
    bool last = true;  // Whether nothing can follow within a match.
    const Expr* before = nullptr;
    const Expr* after = nullptr;
  };

  void Limit(Faithful faithful) {
    result_.selects = std::min(result_.selects, faithful);
  }

  Spelt Spell(const Expr& expr, const Place& place) {
    switch (expr.kind) {
      case Expr::Kind::kLiteral:
        return {SpellLiteral(expr.bytes, ignore_case_)};
      case Expr::Kind::kSet:
        return {SpellSet(expr.set.Form())};
      case Expr::Kind::kAssertion:
        return {SpellAssertion(expr.assertion, place)};
      case Expr::Kind::kRepeat:
        return SpellCounted(expr, place.last && expr.max <= 1);
      case Expr::Kind::kBackReference:
        Limit(Faithful::kNever);
        return {R"([^\n]*)"};
      case Expr::Kind::kSequence:
        return SpellSequence(expr.parts, place.last);
      default:
        return SpellChoice(expr.parts, place.last);
    }
  }

  Spelt SpellSequence(const std::vector<Expr>& parts, bool last) {
    Spelt all;
    for (size_t i = 0; i < parts.size(); ++i) {
      Place place = {last, i > 0 ? &parts[i - 1] : nullptr};
      if (i + 1 < parts.size()) {
        place.after = &parts[i + 1];
        // The end that -x adds can stand where the pattern's own `$` does.
        place.last = last && i + 2 == parts.size() &&
                     place.after->kind == Expr::Kind::kAssertion &&
                     place.after->assertion == Assertion::kLineEnd;
      }
      const Spelt part = Spell(parts[i], place);
      all.text += part.text;
      all.count_product = std::max(all.count_product, part.count_product);
    }
    return all;
  }

  Spelt SpellChoice(const std::vector<Expr>& parts, bool last) {
    Spelt all;
    std::vector<std::string> branches;
    for (const Expr& part : parts) {
      Spelt branch = Spell(part, {last});
      branches.push_back(std::move(branch.text));
      all.count_product = std::max(all.count_product, branch.count_product);
    }
    // RE2 shares the beginnings of neighbours alone, and cannot bear thousands
    // of branches without.
    std::ranges::sort(branches);
    all.text = absl::StrCat("(?:", absl::StrJoin(branches, "|"), ")");
    return all;
  }

  std::string SpellSet(const ByteForm& form) {
    if (!form.exact) Limit(Faithful::kOnAscii);
    std::string text;
    SpellForm(form, "", text);
    // Left bare, [Aa] loses a case when RE2 merges it with a choice of `a`.
    return form.singles.count() == 2 ? text + "{1}" : text;
  }

  std::string SpellAssertion(Assertion assertion, const Place& place) {
    switch (assertion) {
      case Assertion::kLineStart:
        return "^";
      case Assertion::kLineEnd:
        return SpellLineEnd(place);
      case Assertion::kNoWordBefore:
      case Assertion::kNoWordAfter:
        // These stand outermost, so they may take a byte.
        Limit(Faithful::kOnAscii);
        result_.locates = Faithful::kNever;
        return assertion == Assertion::kNoWordBefore ? R"((?:^|[^\w\n]))"
                                                     : R"((?:$|[^\w\n]))";
      case Assertion::kWordStart:
      case Assertion::kWordEnd: {
        const bool start = assertion == Assertion::kWordStart;
        const Expr* word = start ? place.after : place.before;
        if (word == nullptr || !HasWordAt(*word, start)) {
          Limit(Faithful::kNever);
        }
        [[fallthrough]];
      }
      default:
        uses_word_edges_ = true;
        Limit(Faithful::kOnAscii);
        return assertion == Assertion::kNotWordEdge ? "\\B" : "\\b";
    }
  }

  std::string SpellLineEnd(const Place& place) {
    if (!crlf_) return "$";
    if (!place.last) {
      Limit(Faithful::kNever);
      return "";
    }
    result_.takes_cr = true;
    return R"((?:\r?$))";
  }

  // Splits a count that is too large into several.
  Spelt SpellCounted(const Expr& expr, bool last) {
    const Spelt part = Spell(expr.parts[0], {last});
    const uint32_t most = kMaxCountProduct / part.count_product;
    const bool open = expr.max == Expr::kUnbounded;
    Spelt all = {"", part.count_product};
    uint32_t min = expr.min;
    uint32_t rest = open ? min : expr.max;
    do {
      const uint32_t count = std::min(rest, most);
      const uint32_t least = std::min(min, count);
      min -= least;
      rest -= count;
      all.text += SpellRepeat(part.text, least,
                              open && rest == 0 ? Expr::kUnbounded : count);
      all.count_product =
          std::max(all.count_product, part.count_product * count);
    } while (rest > 0);
    return all;
  }

  const bool ignore_case_;
  const bool crlf_;
  bool uses_word_edges_ = false;
  Re2Spelling result_;
};

std::string SpellCallout(const Expr& check, PcreSpelling& spelling) {
  spelling.checks.push_back(&check);
  return absl::StrCat("(?C{", spelling.checks.size() - 1, "})");
}

std::string SpellWithCallouts(const Expr& expr, bool ignore_case,
                              PcreSpelling& spelling) {
  std::string text;
  for (const Expr& part : expr.parts) {
    if (expr.kind == Expr::Kind::kChoice && &part != expr.parts.data()) {
      text += '|';
    }
    text += SpellWithCallouts(part, ignore_case, spelling);
  }
  switch (expr.kind) {
    case Expr::Kind::kLiteral:
      return SpellLiteral(expr.bytes, ignore_case);
    case Expr::Kind::kSet: {
      const ByteForm form = expr.set.Form();
      SpellForm(form, form.exact ? "" : SpellCallout(expr, spelling), text);
      return text;
    }
    case Expr::Kind::kAssertion:
      if (expr.assertion == Assertion::kLineStart) return "\\A";
      return SpellCallout(expr, spelling);
    case Expr::Kind::kRepeat:
      return SpellRepeat(text, expr.min, expr.max);
    case Expr::Kind::kCapture:
      return absl::StrCat("(", text, ")");
    case Expr::Kind::kBackReference:
      return absl::StrCat("\\g{", expr.group, "}");
    default:
      return absl::StrCat("(?:", text, ")");
  }
}

}  // namespace

Re2Spelling SpellForRe2(const Expr& expr, bool ignore_case, bool crlf) {
  return Re2Speller(ignore_case, crlf).SpellAll(expr);
}

PcreSpelling SpellForPcre(const Expr& expr, bool ignore_case) {
  PcreSpelling spelling;
  spelling.regexp = SpellWithCallouts(expr, ignore_case, spelling);
  return spelling;
}

}  // namespace tally
