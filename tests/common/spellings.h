// A few characters with all their spellings written out, and archives of them.

#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <random>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "tests/common/recipe.h"

namespace tally::test {

struct TestCharacter {
  std::string typed;
  int letter = 0;  // Unless 0, the same for the cases of one letter.
  std::vector<std::string> escapes = {};
};

inline const std::vector<TestCharacter>& TestCharacters() {
  static const std::vector<TestCharacter> characters = {
      {"s", 1, {R"(\u0073)"}},
      {"S", 1, {R"(\u0053)"}},
      {"\xC5\xBF", 1, {R"(\u017f)", R"(\u017F)"}},
      {"\xC3\xA9", 2, {R"(\u00e9)", R"(\u00E9)"}},
      {"\xC3\x89", 2, {R"(\u00c9)", R"(\u00C9)"}},
      {"n", 0, {R"(\u006e)", R"(\u006E)"}},
      {"0", 0, {R"(\u0030)"}},
      {"\"", 0, {R"(\")", R"(\u0022)"}},
      {"/", 0, {R"(\/)", R"(\u002f)", R"(\u002F)"}},
      {"\\", 0, {R"(\\)", R"(\u005c)", R"(\u005C)"}},
      {"\xF0\x90\x80\x80",
       0,
       {R"(\ud800\udc00)", R"(\ud800\udC00)", R"(\ud800\uDc00)",
        R"(\ud800\uDC00)", R"(\uD800\udc00)", R"(\uD800\udC00)",
        R"(\uD800\uDc00)", R"(\uD800\uDC00)"}},
      {"\xA9"},
      {"\n", 0, {R"(\n)", R"(\u000a)", R"(\u000A)"}},
      {std::string(1, '\0'), 0, {R"(\u0000)"}},
  };
  return characters;
}

// Indexes in TestCharacters.
using TestString = std::vector<size_t>;

inline std::string Typed(const TestString& string) {
  std::string bytes;
  for (const size_t c : string) bytes += TestCharacters()[c].typed;
  return bytes;
}

inline std::vector<std::string> AllSpellings(size_t c, bool ignore_case,
                                             bool json_string) {
  const TestCharacter& wanted = TestCharacters()[c];
  std::vector<std::string> all;
  for (const TestCharacter& other : TestCharacters()) {
    if (&other != &wanted &&
        !(ignore_case && wanted.letter != 0 && other.letter == wanted.letter)) {
      continue;
    }
    all.push_back(other.typed);
    if (!json_string) continue;
    all.insert(all.end(), other.escapes.begin(), other.escapes.end());
  }
  return all;
}

// Where `text` can be read to by one of `spellings`, from any of `offsets`.
inline std::vector<size_t> PastSpellings(
    std::string_view text, const std::vector<size_t>& offsets,
    const std::vector<std::string>& spellings) {
  std::set<size_t> ends;
  for (const size_t at : offsets) {
    for (const std::string& spelling : spellings) {
      if (text.substr(at).starts_with(spelling))
        ends.insert(at + spelling.size());
    }
  }
  return {ends.begin(), ends.end()};
}

// Members with a few passages, each time spelled anew. Some are cut, sparse,
// stored, duplicated or removed.
class SpelledArchive {
 public:
  explicit SpelledArchive(int seed) : random_(seed), recipe_(OptionsFor(seed)) {
    for (TestString& passage : passages_) passage = Noise(12);
    for (int commit = 0; commit < 3; ++commit) {
      recipe_.Use((seed + commit * (seed % 3)) % 2 == 0
                      ? TextCodec::kLineTrie
                      : TextCodec::kPieceTrie);
      for (int i = 0; i < 3; ++i) Change(std::string(1, 'a' + random_() % 6));
      recipe_.Commit();
    }
    archive_ = recipe_.Open();
  }

  std::mt19937& random() { return random_; }
  const Files& files() const { return recipe_.files(); }
  const Archive& archive() const { return *archive_; }

  // Part of a passage more often than not. Never empty.
  TestString SomeString(size_t longest) {
    const size_t size = 1 + random_() % longest;
    if (random_() % 4 == 0) return Noise(size);
    const TestString& passage = passages_[random_() % passages_.size()];
    const size_t begin = random_() % passage.size();
    return {passage.begin() + begin,
            passage.begin() + std::min(begin + size, passage.size())};
  }

 private:
  static WriteOptions OptionsFor(int seed) {
    WriteOptions options = TinyOptions();
    options.layout.segment_bytes =
        std::array{40, 200, 5000, 5000, 200}[seed % 5];
    return options;
  }

  TestString Noise(size_t size) {
    TestString string(size);
    for (size_t& c : string) c = random_() % TestCharacters().size();
    return string;
  }

  std::string SomeText() {
    std::string text = "s";
    for (int parts = random_() % 8; parts > 0; --parts) {
      for (const size_t c : SomeString(12)) {
        const auto all =
            AllSpellings(c, random_() % 4 == 0, random_() % 2 == 0);
        text += all[random_() % all.size()];
      }
    }
    return text;
  }

  void Change(const std::string& path) {
    const unsigned choice = random_() % 8;
    if (choice < 2 && !files().empty()) {
      const auto [other, bytes] = *files().begin();
      choice == 0 ? recipe_.Remove(other) : recipe_.File(path, bytes);
    } else if (choice == 2) {
      recipe_.Sparse(path, SomeText());
    } else if (choice == 3) {
      recipe_.Stored(path, SomeText());
    } else {
      recipe_.File(path, SomeText());
    }
  }

  std::mt19937 random_;
  std::array<TestString, 3> passages_;
  Recipe recipe_;
  std::unique_ptr<Archive> archive_;
};

}  // namespace tally::test
