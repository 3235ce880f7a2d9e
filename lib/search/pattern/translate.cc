#include "lib/search/pattern/translate.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "lib/support/base/chars.h"

namespace tally {
namespace {

constexpr const char* kNoByte = R"([^\x00-\xff])";

void AppendRegexpByte(uint8_t byte, std::string& out) {
  if (absl::ascii_isalnum(byte)) {
    out += static_cast<char>(byte);
  } else {
    absl::StrAppend(&out, "\\x", absl::Hex(byte, absl::kZeroPad2));
  }
}

void AppendRegexpRanges(std::span<const ByteValues> ranges, std::string& out) {
  if (ranges.empty()) {
    out += kNoByte;
  } else if (ranges.size() == 1 && ranges[0].low == ranges[0].high) {
    AppendRegexpByte(ranges[0].low, out);
  } else {
    out += '[';
    for (const ByteValues range : ranges) {
      AppendRegexpByte(range.low, out);
      if (range.high == range.low) continue;
      out += '-';
      AppendRegexpByte(range.high, out);
    }
    out += ']';
  }
}

// Writes one atom, in which `guard` comes before the multibyte sequences.
void AppendRegexpClass(const Utf8Class& utf8, const std::string& guard,
                       std::string& out) {
  const std::vector<std::vector<ByteValues>> sequences =
      utf8.MultibyteSequences();
  if (!sequences.empty()) out += "(?:";
  AppendRegexpRanges(RangesOf(utf8.singles), out);
  if (sequences.empty()) return;
  absl::StrAppend(&out, "|", guard, "(?:");
  for (const std::vector<ByteValues>& sequence : sequences) {
    for (const ByteValues& range : sequence)
      AppendRegexpRanges({&range, 1}, out);
    out += '|';
  }
  out.back() = ')';
  out += ')';
}

std::string TranslateLiteral(std::string_view literal, bool ignore_case) {
  std::string out;
  for (const Utf8Class& utf8 : Utf8ClassesOf(literal, ignore_case)) {
    AppendRegexpClass(utf8, "", out);
  }
  return out;
}

std::string RepeatRegexp(const std::string& part, uint32_t min, uint32_t max) {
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

class Re2Translator {
 public:
  Re2Translator(bool ignore_case, bool crlf)
      : ignore_case_(ignore_case), crlf_(crlf) {}

  Re2Translation TranslateAll(const Expr& expr) && {
    // The empty group keeps RE2 from looking for a literal prefix, which in
    // Latin-1 mode it may take for UTF-8.
    result_.regexp = absl::StrCat("(?m)()(?:", Translate(expr, {}).text, ")");
    // RE2 may miss the edges of words that are not ASCII.
    if (uses_word_edges_) result_.regexp += R"(|[\x80-\xff])";
    result_.for_spans = std::min(result_.for_spans, result_.for_lines);
    return std::move(result_);
  }

 private:
  // RE2 refuses nested counts whose product is larger.
  static constexpr uint32_t kMaxCountProduct = 1000;

  struct Fragment {
    std::string text;
    uint32_t count_product = 1;
  };
  struct Context {
    bool last = true;  // Whether nothing can follow within a match.
    const Expr* before = nullptr;
    const Expr* after = nullptr;
  };

  void Limit(Exactness exactness) {
    result_.for_lines = std::min(result_.for_lines, exactness);
  }

  Fragment Translate(const Expr& expr, const Context& context) {
    switch (expr.kind) {
      case Expr::Kind::kLiteral:
        return {TranslateLiteral(expr.bytes, ignore_case_)};
      case Expr::Kind::kSet:
        return {TranslateSet(expr.set.ToUtf8())};
      case Expr::Kind::kAssertion:
        return {TranslateAssertion(expr.assertion, context)};
      case Expr::Kind::kRepeat:
        return TranslateRepeat(expr, context.last && expr.max <= 1);
      case Expr::Kind::kBackReference:
        Limit(Exactness::kNever);
        return {R"([^\n]*)"};
      case Expr::Kind::kSequence:
        return TranslateSequence(expr.parts, context.last);
      default:
        return TranslateChoice(expr.parts, context.last);
    }
  }

  Fragment TranslateSequence(const std::vector<Expr>& parts, bool last) {
    Fragment all;
    for (size_t i = 0; i < parts.size(); ++i) {
      Context context = {last, i > 0 ? &parts[i - 1] : nullptr};
      if (i + 1 < parts.size()) {
        context.after = &parts[i + 1];
        // The end that -x adds can stand where the pattern's own `$` does.
        context.last = last && i + 2 == parts.size() &&
                       context.after->kind == Expr::Kind::kAssertion &&
                       context.after->assertion == Assertion::kLineEnd;
      }
      const Fragment part = Translate(parts[i], context);
      all.text += part.text;
      all.count_product = std::max(all.count_product, part.count_product);
    }
    return all;
  }

  Fragment TranslateChoice(const std::vector<Expr>& parts, bool last) {
    Fragment all;
    std::vector<std::string> branches;
    for (const Expr& part : parts) {
      Fragment branch = Translate(part, {last});
      branches.push_back(std::move(branch.text));
      all.count_product = std::max(all.count_product, branch.count_product);
    }
    // RE2 factors out common prefixes only of adjacent branches, and is very
    // slow on thousands of branches unless it can.
    std::ranges::sort(branches);
    all.text = absl::StrCat("(?:", absl::StrJoin(branches, "|"), ")");
    return all;
  }

  std::string TranslateSet(const Utf8Class& utf8) {
    if (!utf8.exact) Limit(Exactness::kOnAscii);
    std::string text;
    AppendRegexpClass(utf8, "", text);
    // Left bare, [Aa] loses a case when RE2 merges it with a choice of `a`.
    return utf8.singles.count() == 2 ? text + "{1}" : text;
  }

  std::string TranslateAssertion(Assertion assertion, const Context& context) {
    switch (assertion) {
      case Assertion::kLineStart:
        return "^";
      case Assertion::kLineEnd:
        return TranslateLineEnd(context);
      case Assertion::kNoWordBefore:
      case Assertion::kNoWordAfter:
        // These enclose the whole pattern, so they may consume a byte.
        Limit(Exactness::kOnAscii);
        result_.for_spans = Exactness::kNever;
        return assertion == Assertion::kNoWordBefore ? R"((?:^|[^\w\n]))"
                                                     : R"((?:$|[^\w\n]))";
      case Assertion::kWordStart:
      case Assertion::kWordEnd: {
        const bool start = assertion == Assertion::kWordStart;
        const Expr* word = start ? context.after : context.before;
        if (word == nullptr || !HasWordAt(*word, start)) {
          Limit(Exactness::kNever);
        }
        [[fallthrough]];
      }
      default:
        uses_word_edges_ = true;
        Limit(Exactness::kOnAscii);
        return assertion == Assertion::kNotWordEdge ? "\\B" : "\\b";
    }
  }

  std::string TranslateLineEnd(const Context& context) {
    if (!crlf_) return "$";
    if (!context.last) {
      Limit(Exactness::kNever);
      return "";
    }
    result_.may_match_cr = true;
    return R"((?:\r?$))";
  }

  // Splits a count that is too large into several.
  Fragment TranslateRepeat(const Expr& expr, bool last) {
    const Fragment part = Translate(expr.parts[0], {last});
    const uint32_t most = kMaxCountProduct / part.count_product;
    const bool open = expr.max == Expr::kUnbounded;
    Fragment all = {"", part.count_product};
    uint32_t min = expr.min;
    uint32_t rest = open ? min : expr.max;
    do {
      const uint32_t count = std::min(rest, most);
      const uint32_t least = std::min(min, count);
      min -= least;
      rest -= count;
      all.text += RepeatRegexp(part.text, least,
                               open && rest == 0 ? Expr::kUnbounded : count);
      all.count_product =
          std::max(all.count_product, part.count_product * count);
    } while (rest > 0);
    return all;
  }

  const bool ignore_case_;
  const bool crlf_;
  bool uses_word_edges_ = false;
  Re2Translation result_;
};

std::string AddCallout(const Expr& check, PcreTranslation& translation) {
  translation.checks.push_back(&check);
  return absl::StrCat("(?C{", translation.checks.size() - 1, "})");
}

std::string TranslateWithCallouts(const Expr& expr, bool ignore_case,
                                  PcreTranslation& translation) {
  std::string text;
  for (const Expr& part : expr.parts) {
    if (expr.kind == Expr::Kind::kChoice && &part != expr.parts.data()) {
      text += '|';
    }
    text += TranslateWithCallouts(part, ignore_case, translation);
  }
  switch (expr.kind) {
    case Expr::Kind::kLiteral:
      return TranslateLiteral(expr.bytes, ignore_case);
    case Expr::Kind::kSet: {
      const Utf8Class utf8 = expr.set.ToUtf8();
      AppendRegexpClass(utf8, utf8.exact ? "" : AddCallout(expr, translation),
                        text);
      return text;
    }
    case Expr::Kind::kAssertion:
      if (expr.assertion == Assertion::kLineStart) return "\\A";
      return AddCallout(expr, translation);
    case Expr::Kind::kRepeat:
      return RepeatRegexp(text, expr.min, expr.max);
    case Expr::Kind::kCapture:
      return absl::StrCat("(", text, ")");
    case Expr::Kind::kBackReference:
      return absl::StrCat("\\g{", expr.group, "}");
    default:
      return absl::StrCat("(?:", text, ")");
  }
}

}  // namespace

Re2Translation TranslateForRe2(const Expr& expr, bool ignore_case, bool crlf) {
  return Re2Translator(ignore_case, crlf).TranslateAll(expr);
}

PcreTranslation TranslateForPcre(const Expr& expr, bool ignore_case) {
  PcreTranslation translation;
  translation.regexp = TranslateWithCallouts(expr, ignore_case, translation);
  return translation;
}

}  // namespace tally
