#include "lib/search/pattern/bracket.h"

#include <optional>

#include "lib/search/pattern/expr.h"
#include "lib/support/base/chars.h"

namespace tally {
namespace {

// A set tries its items one by one.
constexpr size_t kMaxBracketBytes = 64 << 10;

absl::Status UnmatchedBracket() {
  return absl::InvalidArgumentError("Unmatched [, [^, [:, [., or [=");
}

absl::Status BadRange() {
  return absl::InvalidArgumentError("Invalid range end");
}

// A character, [.symbol.], [=equivalence class=] or [:class:].
struct BracketItem {
  char delimiter = 0;  // None for a plain character.
  std::string_view text;

  bool can_bound_range() const { return delimiter == 0 || delimiter == '.'; }
};

class BracketParser {
 public:
  BracketParser(std::string_view& rest, bool ignore_case)
      : rest_(rest), ignore_case_(ignore_case), set_(ignore_case) {}

  absl::StatusOr<CharSet> Parse() {
    if (rest_.starts_with('^')) {
      rest_.remove_prefix(1);
      set_.Negate();
    }
    if (rest_.empty()) {
      return absl::InvalidArgumentError("Invalid regular expression");
    }
    const std::string_view start = rest_;
    do {
      RETURN_IF_ERROR(ParseTerm(/*first=*/rest_.size() == start.size()));
      if (start.size() - rest_.size() > kMaxBracketBytes) return TooBig();
    } while (!rest_.starts_with(']'));
    if (LooksLikeBareClass(start.substr(0, start.size() - rest_.size()))) {
      return absl::InvalidArgumentError(
          "character class syntax is [[:space:]], not [:space:]");
    }
    rest_.remove_prefix(1);
    return std::move(set_);
  }

 private:
  bool LooksLikeBareClass(std::string_view inside) const {
    return only_plain_ && inside.starts_with(':') && inside.ends_with(':') &&
           inside.find_first_not_of(':') != std::string_view::npos;
  }

  absl::Status ParseTerm(bool first) {
    // A hyphen stands for itself only at either end, or as the end of a range.
    if (!first && rest_.starts_with('-') && !rest_.starts_with("-]")) {
      return BadRange();
    }
    ASSIGN_OR_RETURN(const BracketItem item, ParseItem());
    if (rest_.empty()) return UnmatchedBracket();
    if (!item.can_bound_range() || !rest_.starts_with('-') ||
        rest_.starts_with("-]")) {
      return Add(item);
    }
    rest_.remove_prefix(1);
    ASSIGN_OR_RETURN(const BracketItem last, ParseItem());
    return AddRange(item, last);
  }

  absl::StatusOr<BracketItem> ParseItem() {
    if (rest_.empty()) return UnmatchedBracket();
    if (rest_.starts_with("[:") || rest_.starts_with("[.") ||
        rest_.starts_with("[=")) {
      const char closer[] = {rest_[1], ']'};
      const size_t end = rest_.find(std::string_view(closer, 2), 2);
      if (end == std::string_view::npos) return UnmatchedBracket();
      const BracketItem item = {rest_[1], rest_.substr(2, end - 2)};
      rest_.remove_prefix(end + 2);
      only_plain_ = false;
      return item;
    }
    const std::string_view text = rest_.substr(0, FirstChar(rest_).length);
    rest_.remove_prefix(text.size());
    return BracketItem{.text = text};
  }

  absl::StatusOr<char32_t> CharOf(const BracketItem& item) const {
    if (item.text.empty() || FirstChar(item.text).length != item.text.size()) {
      return absl::InvalidArgumentError("Invalid collation character");
    }
    const char32_t c = FirstChar(item.text).value;
    return ignore_case_ ? UpperCaseOf(c) : c;
  }

  absl::Status Add(const BracketItem& item) {
    if (item.delimiter == ':') return AddClass(item.text);
    ASSIGN_OR_RETURN(const char32_t c, CharOf(item));
    if (!FirstChar(item.text).stray()) set_.Add(c, c);
    return absl::OkStatus();
  }

  absl::Status AddClass(std::string_view name) {
    const std::optional<CharClass> named = CharClassNamed(name);
    if (!named) {
      return absl::InvalidArgumentError("Invalid character class name");
    }
    const bool cased = named == CharClass::kUpper || named == CharClass::kLower;
    set_.Add(cased && ignore_case_ ? CharClass::kAlpha : *named);
    return absl::OkStatus();
  }

  // As in grep, a stray byte at either end is read as Latin-1.
  absl::Status AddRange(const BracketItem& first, const BracketItem& last) {
    if (!last.can_bound_range()) return BadRange();
    ASSIGN_OR_RETURN(const char32_t low, CharOf(first));
    ASSIGN_OR_RETURN(const char32_t high, CharOf(last));
    if (low > high) return BadRange();
    set_.Add(low, high);
    only_plain_ = false;
    return absl::OkStatus();
  }

  std::string_view& rest_;
  const bool ignore_case_;
  CharSet set_;
  bool only_plain_ = true;
};

}  // namespace

absl::StatusOr<CharSet> ParseBracket(std::string_view& rest, bool ignore_case) {
  return BracketParser(rest, ignore_case).Parse();
}

}  // namespace tally
