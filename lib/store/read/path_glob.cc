#include "lib/store/read/path_glob.h"

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "lib/support/base/utf8.h"
#include "re2/re2.h"

namespace tally {
namespace {

// What "**" becomes at the start, between two slashes, and at the end. Each
// takes in the slashes beside it.
constexpr char kLeadingParts[] = "(?:.*/)?";
constexpr char kInnerParts[] = "/(?:.*/)?";
constexpr char kTrailingParts[] = "/.*";
constexpr char kWithinPart[] = "[^/]*";

// Alternatives multiply the prefixes, and each costs a seek in the catalog.
constexpr size_t kMostGlobPrefixes = 256;

// One item of a glob.
struct GlobItem {
  std::string regexp;
  // What it matches begins with one of these, and if `exact` is one of them.
  std::vector<std::string> starts = {""};
  bool exact = false;
};

std::string BytesAsRegexp(std::string_view bytes) {
  std::string regexp;
  for (const uint8_t byte : bytes) {
    absl::StrAppendFormat(&regexp, "\\x%02x", byte);
  }
  return regexp;
}

GlobItem JoinGlobItems(std::span<const GlobItem> items) {
  GlobItem whole = {.exact = true};
  for (const GlobItem& item : items) {
    whole.regexp += item.regexp;
    whole.exact &=
        whole.starts.size() * item.starts.size() <= kMostGlobPrefixes;
    if (!whole.exact) continue;
    std::vector<std::string> longer;
    for (const std::string& start : whole.starts) {
      for (const std::string& more : item.starts) {
        longer.push_back(start + more);
      }
    }
    whole.starts = std::move(longer);
    whole.exact = item.exact;
  }
  return whole;
}

class PathGlobParser {
 public:
  explicit PathGlobParser(std::string_view glob) : glob_(glob), rest_(glob) {}

  absl::StatusOr<std::vector<GlobItem>> Parse() { return Sequence(false); }

 private:
  bool Take(char byte) {
    const bool there = rest_.starts_with(byte);
    rest_.remove_prefix(there);
    return there;
  }

  std::string_view TakeCharacter() {
    const std::string_view character =
        rest_.substr(0, std::max<size_t>(Utf8Length(rest_), 1));
    rest_.remove_prefix(character.size());
    return character;
  }

  bool AtEnd(bool in_braces) const {
    return rest_.empty() || (in_braces && (rest_[0] == ',' || rest_[0] == '}'));
  }

  absl::StatusOr<std::vector<GlobItem>> Sequence(bool in_braces) {
    std::vector<GlobItem> items;
    while (!AtEnd(in_braces)) {
      if (rest_.starts_with("**")) {
        AddDoubleStar(in_braces, items);
      } else if (Take('*')) {
        items.push_back({kWithinPart});
      } else if (Take('?')) {
        items.push_back({"[^/]"});
      } else if (Take('[')) {
        ASSIGN_OR_RETURN(items.emplace_back(), Class());
      } else if (Take('{')) {
        if (in_braces) return absl::InvalidArgumentError("braces do not nest");
        ASSIGN_OR_RETURN(items.emplace_back(), Alternatives());
      } else if (Take('}')) {  // With no opening one, it matches no bytes.
        items.push_back({.exact = true});
      } else if (Take('\\') && rest_.empty()) {
        return absl::InvalidArgumentError("it ends in a backslash");
      } else {
        const std::string literal(TakeCharacter());
        items.push_back({BytesAsRegexp(literal), {literal}, true});
      }
    }
    return items;
  }

  // Only a whole part is special. Anywhere else, two stars are as one.
  void AddDoubleStar(bool in_braces, std::vector<GlobItem>& items) {
    const size_t at = glob_.size() - rest_.size();
    rest_.remove_prefix(2);
    if (items.empty()) {
      const bool whole = rest_.empty() || Take('/');
      items.push_back({whole ? kLeadingParts : kWithinPart});
      return;
    }
    const bool last = AtEnd(in_braces);
    if (glob_[at - 1] != '/' || !(last || Take('/'))) {
      items.push_back({kWithinPart});
    } else if (items.back().regexp != kLeadingParts) {
      items.back() = {last ? kTrailingParts : kInnerParts, {"/"}};
    }
  }

  // A character of several bytes stands for each of them.
  absl::StatusOr<GlobItem> Class() {
    std::string regexp = Take('!') || Take('^') ? "[^" : "[";
    std::vector<std::pair<std::string_view, std::string_view>> ranges;
    while (ranges.empty() || !Take(']')) {
      if (rest_.empty()) {
        return absl::InvalidArgumentError("a '[' has no closing ']'");
      }
      const std::string_view character = TakeCharacter();
      if (character != "-" || ranges.empty() || rest_.empty() ||
          rest_[0] == ']') {
        ranges.emplace_back(character, character);
      } else if (ranges.back().second = TakeCharacter();
                 ranges.back().second < ranges.back().first) {
        return absl::InvalidArgumentError("a range runs backward");
      }
    }
    for (const auto& [low, high] : ranges) {
      regexp += BytesAsRegexp(low);
      if (high != low) regexp += "-" + BytesAsRegexp(high);
    }
    return GlobItem{regexp + "]"};
  }

  // An empty alternative is dropped, unless all are empty.
  absl::StatusOr<GlobItem> Alternatives() {
    GlobItem any = {.starts = {}, .exact = true};
    std::vector<std::string> regexps;
    do {
      ASSIGN_OR_RETURN(const std::vector<GlobItem> items, Sequence(true));
      if (items.empty()) continue;
      GlobItem one = JoinGlobItems(items);
      regexps.push_back(std::move(one.regexp));
      any.starts.insert(any.starts.end(), one.starts.begin(), one.starts.end());
      any.exact &= one.exact;
    } while (Take(','));
    if (!Take('}')) {
      return absl::InvalidArgumentError("a '{' has no closing '}'");
    }
    if (regexps.empty()) any.starts = {""};
    any.regexp = absl::StrCat("(?:", absl::StrJoin(regexps, "|"), ")");
    return any;
  }

  const std::string_view glob_;
  std::string_view rest_;
};

}  // namespace

absl::StatusOr<PathGlob> PathGlob::Compile(std::string_view glob) {
  ASSIGN_OR_RETURN(std::vector<GlobItem> items, PathGlobParser(glob).Parse());
  if (items.size() == 1 && items[0].regexp == kLeadingParts) items = {{".*"}};
  GlobItem whole = JoinGlobItems(items);
  RE2::Options options;
  options.set_encoding(RE2::Options::EncodingLatin1);
  options.set_dot_nl(true);
  options.set_log_errors(false);
  PathGlob compiled;
  compiled.regexp_ = std::make_shared<RE2>(whole.regexp, options);
  if (!compiled.regexp_->ok()) {
    return absl::InvalidArgumentError(compiled.regexp_->error_code() ==
                                              RE2::ErrorBadCharRange
                                          ? "a range runs backward"
                                          : "it is too long");
  }
  compiled.prefixes_ = std::move(whole.starts);
  for (auto item = items.rbegin();
       item != items.rend() && item->exact && item->starts.size() == 1;
       ++item) {
    compiled.suffix_.insert(0, item->starts[0]);
  }
  return compiled;
}

bool PathGlob::Matches(std::string_view path) const {
  return path.ends_with(suffix_) &&
         RE2::FullMatch({path.data(), path.size()}, *regexp_);
}

}  // namespace tally
