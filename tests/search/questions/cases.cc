#include "tests/search/questions/cases.h"

#include <array>

#include "absl/strings/str_cat.h"
#include "tests/common/rounds.h"

namespace tally::test {

std::string QueryCase::SomeString(size_t longest) const {
  if (files.empty() || random() % 4 == 0) {
    return RandomText(random, alphabet, longest);
  }
  const std::string& text =
      std::next(files.begin(), random() % files.size())->second;
  const size_t offset = random() % (text.size() + 1);
  return text.substr(offset, 1 + random() % longest);
}

void ForRandomArchives(int rounds,
                       const std::function<void(const QueryCase&)>& check) {
  constexpr std::array<std::string_view, 8> kAlphabets = {
      "ab",  "ab\n",        {"a\0", 2},   {"ab\t\n\0", 5}, "aaaaaaab#@ \xff",
      "a\n", "ab\n\n\n#@ ", "abcdefgh \n"};
  for (int seed = 0; seed < Rounds(rounds) && !testing::Test::HasFailure();
       ++seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    std::mt19937 random(seed);
    const std::string_view alphabet = kAlphabets[seed % kAlphabets.size()];
    WriteOptions options = TinyOptions();
    // Pieces of a few bytes, so that one string crosses several cuts; or large
    // ones, in which locating is cheaper than reading.
    if (seed % 7 == 1) options.layout.segment_bytes = 12;
    if (seed % 7 == 2) options.layout.segment_bytes = 5000;
    Recipe recipe =
        RandomRecipe(random, alphabet, options, kAllCodecs[seed % 3]);
    const auto archive = recipe.Open();
    check({random,
           alphabet,
           recipe.files(),
           archive.get(),
           {.threads = 1 + seed % 2}});
  }
}

void ForLargeArchives(int rounds,
                      const std::function<void(const QueryCase&)>& check) {
  constexpr std::string_view kAlphabet =
      "abcdefghijklmnopqrstuvwxyz\n\n\n\n\n ";
  for (int seed = 0; seed < Rounds(rounds) && !testing::Test::HasFailure();
       ++seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    std::mt19937 random(seed);
    WriteOptions options = TinyOptions();
    options.layout = {.text_codec = TextCodec::kLineTrie};
    Recipe recipe(options);
    // Members begin and end alike, so that rare strings lie at their ends too.
    const std::string edge = RandomString(random, 12, kAlphabet);
    for (const char* path : {"a", "b", "c", "d"}) {
      recipe.File(
          path,
          absl::StrCat(edge, RandomString(random, 30'000, kAlphabet), edge));
    }
    recipe.File("e", edge).Commit();
    if (seed % 2 == 0) recipe.Remove("a").File("f", recipe.files().at("b"));
    const auto archive = recipe.Open();
    check({random, kAlphabet, recipe.files(), archive.get(), {.threads = 2}});
  }
}

}  // namespace tally::test
