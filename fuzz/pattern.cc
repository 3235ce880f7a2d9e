// A byte of flags, a pattern, a NUL and a text. Whatever line matches must meet
// the pattern's requirement, or the index would offer too few candidates. With
// kThroughArchive, a grep of the packed text must also agree with a scan.

#include <algorithm>

#include "fuzz/harness.h"
#include "lib/search/pattern/matcher.h"

namespace tally::fuzz {
namespace {

constexpr uint8_t kThroughArchive = 64;
constexpr uint8_t kAsPieceTrie = 128;

bool BeginsWith(std::string_view text, const Factor& factor) {
  Factor::State state = Factor::kStart;
  for (const uint8_t byte : text) {
    const auto arcs = factor.ArcsFrom(state);
    const auto arc = std::ranges::find_if(arcs, [&](const Factor::Arc& each) {
      return each.low <= byte && byte <= each.high;
    });
    if (arc == arcs.end()) break;
    state = arc->to;
  }
  return factor.ArcsFrom(state).empty();
}

bool Meets(std::string_view line, const Requirement& requirement) {
  const auto meets = [&](const Requirement& part) { return Meets(line, part); };
  if (requirement.kind == Requirement::Kind::kAll) {
    return std::ranges::all_of(requirement.parts, meets);
  }
  if (requirement.kind == Requirement::Kind::kAny) {
    return std::ranges::any_of(requirement.parts, meets);
  }
  for (; !line.empty(); line.remove_prefix(1)) {
    if (BeginsWith(line, requirement.factor())) return true;
  }
  return false;
}

// False if backtracking passes its limit on some line.
bool CanSearch(const Matcher& matcher, std::string_view text) {
  while (true) {
    const auto span = matcher.FindLine(text);
    if (!span.ok() || !*span) return span.ok();
    text.remove_prefix((*span)->end);
  }
}

void GrepPacked(const Matcher& matcher, std::string_view text,
                TextCodec codec) {
  // A NUL may end a line, which makes lines that CanSearch has not tried.
  if (text.find('\0') != text.npos || !CanSearch(matcher, text)) return;
  test::Recipe recipe(test::TinyOptions(codec));
  const auto archive = recipe.File("a", std::string(text)).Open();
  GrepEveryWay(*archive, &recipe.files(), matcher);
}

void Match(uint8_t flags, std::string_view rest) {
  const std::string pattern(rest.substr(0, rest.find('\0')));
  std::string_view text =
      rest.substr(std::min(pattern.size() + 1, rest.size()));
  const auto matcher = Matcher::Compile(
      {&pattern, 1}, {static_cast<Syntax>(flags & 3), (flags & 4) != 0,
                      (flags & 8) != 0, (flags & 16) != 0, (flags & 32) != 0});
  if (!matcher.ok()) return;
  if (flags & kThroughArchive) {
    GrepPacked(
        *matcher, text,
        flags & kAsPieceTrie ? TextCodec::kPieceTrie : TextCodec::kLineTrie);
  }
  const Requirement& requirement = matcher->requirement();
  std::vector<Span> matches;
  while (const auto span = matcher->FindLine(text).value_or(std::nullopt)) {
    Require(span->begin < span->end && span->end <= text.size(), "a bad line");
    const std::string_view line = text.substr(span->begin, span->size());
    Require(Meets(line, requirement), "a matching line lacks the requirement");
    if (matcher->FindMatches(line, matches).ok() && !matches.empty()) {
      Require(matches.back().end <= line.size(), "a match runs past its line");
    }
    text.remove_prefix(span->end);
  }
}

}  // namespace
}  // namespace tally::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size > 0)
    tally::fuzz::Match(data[0], tally::fuzz::AsText(data + 1, size - 1));
  return 0;
}
