// The index only chooses where to look: whatever the method, a search prints
// what it would if it were fed every member whole.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <set>
#include <span>

#include "absl/strings/str_split.h"
#include "tests/common/rounds.h"
#include "tests/search/grep/searching.h"

namespace tally::test {
namespace {

constexpr std::array<std::optional<SearchMethod>, 5> kMethods = {
    std::nullopt, SearchMethod::kCoded, SearchMethod::kExpanded,
    SearchMethod::kDecoded, SearchMethod::kScan};

// Mostly of strings that are rare but present, so that the index narrows.
std::string SomePattern(std::mt19937& random, const Files& files) {
  const auto word = [&] {
    std::string text;
    if (!files.empty()) {
      text = std::next(files.begin(), random() % files.size())->second;
    }
    const size_t offset = random() % (text.size() + 1);
    text = text.substr(offset, 1 + random() % 9);
    return text.substr(0, text.find_first_of("\n\r\xFE\xFF"));
  };
  const std::string first = word();
  const std::string second = word();
  const std::array<std::string, 17> patterns = {
      first,
      first,
      first + "a",
      "^" + first + "$",
      "^" + first + "|" + second + "$",
      "^[ab]" + first + ".*" + second + "[bc]$",
      "(^|c)" + first + "(a|$)",
      "(^a)+" + first + "(b$)?",
      first + "|" + second,
      first + ".*" + second,
      "^" + first,
      first + "[ab]" + second,
      first + "$",
      "c" + first,
      "c.*" + first,
      "c+",
      first + "[^ -\U0010FFFF]" + second};
  return patterns[random() % patterns.size()];
}

SearchOptions SomeOptions(std::mt19937& random) {
  const auto sometimes = [&](uint32_t odds) { return random() % odds == 0; };
  SearchOptions options{.sort_by_path = true};
  LineOptions& lines = options.lines;
  if (sometimes(2)) lines.report = static_cast<Report>(random() % 5);
  if (sometimes(2)) lines.binary_files = BinaryFiles::kText;
  if (sometimes(12)) lines.binary_files = BinaryFiles::kWithoutMatch;
  if (sometimes(6)) lines.max_count = random() % 4;
  if (sometimes(3)) {
    lines.before = random() % (sometimes(4) ? 40 : 3);
    lines.after = random() % (sometimes(4) ? 40 : 3);
  }
  if (!sometimes(4)) options.print->group_separator = "--";
  lines.invert = sometimes(10);
  options.print->line_numbers = true;
  options.print->byte_offsets = sometimes(3);
  options.print->only_matching = sometimes(8);
  if (sometimes(8)) options.filter.Include("[a-c]");
  if (sometimes(8)) options.filter.ExcludeDirectory("d");
  options.resources.threads = sometimes(4) ? 3 : 1;
  // So little that pieces are streamed, and shared results are not kept.
  if (sometimes(4)) options.resources.memory = 100 + random() % 1000;
  return options;
}

Recipe SomeRecipe(std::mt19937& random, int seed) {
  constexpr std::array<std::string_view, 7> kAlphabets = {
      "aaabbb\n",
      "aaaaaaaaaaaabbbbbbbbbbbbcA\n",
      "ab",
      std::string_view("aaaabbbbc\n\0", 11),
      "aabbc\r\r\n\n",
      std::string_view("aabb\r\n\0", 7),
      "abc\n"};
  const std::string_view alphabet = kAlphabets[seed % kAlphabets.size()];
  WriteOptions options = TinyOptions();
  if (seed % 3 == 0) options.layout.segment_bytes = 16;
  constexpr std::array kCodecs = {Codecs::kLineTries, Codecs::kMixed,
                                  Codecs::kLineTries, Codecs::kPieceTries};
  Recipe recipe =
      RandomRecipe(random, alphabet, options, kCodecs[seed % kCodecs.size()]);
  if (seed % 11 < 4) {
    recipe.File("marked", "\xEF\xBB\xBF" + RandomText(random, alphabet, 30));
  }
  if (seed % 5 == 0) {
    std::string utf16 = "\xFF\xFE";
    for (const char byte : RandomText(random, alphabet, 150))
      utf16 += {byte, 0};
    recipe.File("b16", utf16).File("c16", utf16);
  }
  if (seed % 5 == 1 || seed % 5 == 2) {
    std::string sparse;
    for (int i = 0; i < 6; ++i) {
      sparse += RandomText(random, alphabet, 30);
      sparse.append(random() % 9, '\0');
    }
    // The second comes between two that are equal, and shares their start.
    recipe.Sparse("sparse", sparse, 2).Sparse("sparse2", sparse + "a", 2);
    recipe.Sparse("sparse3", sparse, 2);
  }
  return recipe;
}

TEST(SearchProperty, EveryMethodPrintsWhatAScanDoes) {
  for (int seed = 0; seed < Rounds(84); ++seed) {
    std::mt19937 random(seed);
    Recipe recipe = SomeRecipe(random, seed);
    const auto archive = recipe.Open();
    for (int round = 0; round < 10; ++round) {
      const std::string pattern = SomePattern(random, recipe.files());
      const PatternOptions syntax = {.syntax = Syntax::kExtended,
                                     .ignore_case = random() % 8 == 0,
                                     .whole_lines = random() % 8 == 0};
      const Matcher matcher = Matcher::Compile({&pattern, 1}, syntax).value();
      SearchOptions options = SomeOptions(random);
      const Searched expected =
          SearchFiles(recipe.files(), *archive, matcher, options);
      for (const std::optional<SearchMethod> method : kMethods) {
        options.method = method;
        const Searched found = SearchArchive(*archive, matcher, options);
        SCOPED_TRACE(testing::Message()
                     << "seed " << seed << " round " << round << " pattern "
                     << testing::PrintToString(pattern));
        ASSERT_EQ(found.problems, expected.problems);
        ASSERT_EQ(found.out, expected.out) << found.explanation;
        ASSERT_EQ(found.members_found > 0, expected.members_found > 0);
      }
    }
  }
}

TEST(SearchProperty, PartsTogetherPrintWhatAScanDoes) {
  const auto sorted_lines = [](const std::string& text) {
    std::vector<std::string> lines = absl::StrSplit(text, '\n');
    std::ranges::sort(lines);
    return lines;
  };
  for (int seed = 0; seed < Rounds(42); ++seed) {
    std::mt19937 random(seed);
    Recipe recipe = SomeRecipe(random, seed);
    const auto archive = recipe.Open();
    for (int round = 0; round < 6; ++round) {
      const std::string pattern = SomePattern(random, recipe.files());
      const Matcher matcher = MatcherFor(pattern);
      SearchOptions options = SomeOptions(random);
      options.print->group_separator.reset();
      const Searched expected =
          SearchFiles(recipe.files(), *archive, matcher, options);
      options.method = kMethods[random() % kMethods.size()];
      options.sort_by_path = random() % 2 == 0;
      std::string found;
      uint64_t members_found = 0;
      Part& part = options.part;
      for (part.count = 2 + random() % 4; part.index < part.count;
           ++part.index) {
        const Searched own = SearchArchive(*archive, matcher, options);
        found += own.out;
        members_found += own.members_found;
      }
      SCOPED_TRACE(testing::Message() << "seed " << seed << " round " << round);
      ASSERT_EQ(sorted_lines(found), sorted_lines(expected.out));
      ASSERT_EQ(members_found > 0, expected.members_found > 0);
    }
  }
}

TEST(SearchProperty, PartsDivideOneLongMember) {
  Recipe recipe(TinyOptions());
  const auto archive = recipe.File("log", NumberedLines(1, 2000)).Open();
  for (uint32_t index = 0; index < 4; ++index) {
    const std::string out =
        SearchArchive(*archive, MatcherFor("line"), {.part = {index, 4}}).out;
    EXPECT_NEAR(std::ranges::count(out, '\n'), 500, 150);
  }
}

// The lines that `matcher` selects in a scan, each with its member and number.
std::set<std::string> ScannedLines(const Files& files, const Archive& archive,
                                   const Matcher& matcher) {
  SearchOptions options = {.lines = {.binary_files = BinaryFiles::kText}};
  options.print->line_numbers = true;
  return absl::StrSplit(SearchFiles(files, archive, matcher, options).out, '\n',
                        absl::SkipEmpty());
}

TEST(SearchProperty, SeveralTermsSelectWhatAPipelineOfScansDoes) {
  for (int seed = 0; seed < Rounds(28); ++seed) {
    std::mt19937 random(seed);
    Recipe recipe = SomeRecipe(random, seed);
    const auto archive = recipe.Open();
    const Files& files = recipe.files();
    const auto some_term = [&] {
      return random() % 2 == 0 ? SomePattern(random, files)
                               : RandomText(random, "ab", 3);
    };
    for (int round = 0; round < 5; ++round) {
      SCOPED_TRACE(testing::Message() << "seed " << seed << " round " << round);
      const std::string pattern = some_term();
      std::set<std::string> kept =
          ScannedLines(files, *archive, MatcherFor(pattern));
      std::vector<std::string> required;
      std::vector<std::string> forbidden;
      for (size_t more = 1 + random() % 3; more > 0; --more) {
        const bool wanted = random() % 3 != 0;
        const std::set<std::string> lines = ScannedLines(
            files, *archive,
            MatcherFor(
                (wanted ? required : forbidden).emplace_back(some_term())));
        std::erase_if(kept, [&](const std::string& line) {
          return lines.contains(line) != wanted;
        });
      }
      const Matcher matcher =
          Matcher::Compile({&pattern, 1}, {.syntax = Syntax::kExtended},
                           required, forbidden)
              .value();
      ASSERT_EQ(ScannedLines(files, *archive, matcher), kept);

      SearchOptions options = SomeOptions(random);
      options.print->columns = random() % 2 == 0;
      options.print->line_per_match = random() % 4 == 0;
      const Searched expected = SearchFiles(files, *archive, matcher, options);
      for (const auto method : std::span(kMethods).first(2)) {
        options.method = method;
        ASSERT_EQ(SearchArchive(*archive, matcher, options).out, expected.out);
      }
    }
  }
}

TEST(SearchProperty, ASubsetPrintsWhatAScanOfItsMembersDoes) {
  constexpr std::array kGlobs = {"[a-c]*", "!d", "d/**", "s*", "!*[2b]", "/a"};
  for (int seed = 0; seed < Rounds(28); ++seed) {
    std::mt19937 random(seed);
    Recipe recipe = SomeRecipe(random, seed);
    const std::shared_ptr<const Archive> whole = recipe.Open();
    for (int round = 0; round < 5; ++round) {
      SCOPED_TRACE(testing::Message() << "seed " << seed << " round " << round);
      MemberSelection selection;
      for (size_t more = 1 + random() % 2; more > 0; --more) {
        ASSERT_TRUE(selection.AddGlob(kGlobs[random() % kGlobs.size()]).ok());
      }
      Files files = recipe.files();
      std::erase_if(files, [&](const auto& file) {
        return !selection.Admits(file.first, false, absl::UnixEpoch());
      });
      const auto subset = Archive::Subset(whole, CatalogFilter(selection));
      const Matcher matcher = MatcherFor(SomePattern(random, recipe.files()));
      SearchOptions options = SomeOptions(random);
      const Searched expected = SearchFiles(files, *whole, matcher, options);
      for (const auto method : std::span(kMethods).first(2)) {
        options.method = method;
        const Searched found = SearchArchive(*subset, matcher, options);
        ASSERT_EQ(found.problems, expected.problems);
        ASSERT_EQ(found.out, expected.out) << found.explanation;
      }
    }
  }
}

TEST(SearchProperty, OrderDependsOnTheArchiveAlone) {
  for (int seed = 0; seed < Rounds(30); ++seed) {
    std::mt19937 random(seed);
    Recipe recipe = SomeRecipe(random, seed);
    const auto archive = recipe.Open();
    const Matcher matcher = MatcherFor(SomePattern(random, recipe.files()));
    SearchOptions options = SomeOptions(random);
    options.sort_by_path = false;
    options.resources = {};
    const std::string expected = SearchArchive(*archive, matcher, options).out;
    for (const std::optional<SearchMethod> method : kMethods) {
      options.method = method;
      // With so little memory, tasks must wait for their turn to print.
      options.resources = {.threads = 4, .memory = 8000};
      ASSERT_EQ(SearchArchive(*archive, matcher, options).out, expected)
          << "seed " << seed;
    }
  }
}

}  // namespace
}  // namespace tally::test
