#include "lib/search/questions/continuations.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "lib/search/questions/lookup.h"
#include "tests/common/status.h"
#include "tests/search/questions/cases.h"

namespace tally {

void PrintTo(const Continuation& continuation, std::ostream* out) {
  *out << continuation.count << ' '
       << testing::PrintToString(continuation.text);
}

namespace test {
namespace {

using Continuations = std::vector<Continuation>;

Continuations ListOf(const std::map<std::string, uint64_t>& counts) {
  Continuations list;
  list.reserve(counts.size());
  for (const auto& [text, count] : counts) list.push_back({count, text});
  return list;
}

Continuations ContinueByScanning(const Files& files,
                                 const ContinuationOptions& options) {
  std::string delimiters;
  for (const std::string& delimiter : options.delimiters)
    delimiters += delimiter;
  std::map<std::string, uint64_t> counts;
  for (const auto& [path, text] : files) {
    for (size_t at = text.find(options.prefix); at < text.size();
         at = text.find(options.prefix, at + 1)) {
      const std::string next =
          text.substr(at + options.prefix.size(), options.length);
      if (delimiters.empty() && next.size() < options.length) continue;
      ++counts[next.substr(0, next.find_first_of(delimiters))];
    }
  }
  Continuations list = ListOf(counts);
  std::ranges::stable_sort(list, std::greater(), &Continuation::count);
  list.resize(std::min<uint64_t>(list.size(), options.most));
  return list;
}

Continuations LookUpByScanning(const Files& files, const KeyQuery& query) {
  const std::string& key = query.key;
  std::map<std::string, uint64_t> counts;
  for (const auto& [path, bytes] : files) {
    const std::string text = (query.key_mark == "\n" ? "\n" : "") + bytes;
    for (size_t at = text.find(query.key_mark); at != std::string::npos;) {
      const size_t begin = at + query.key_mark.size();
      at = text.find(query.key_mark, begin);
      const std::string record = text.substr(begin, at - begin);
      if (record.find(query.value_mark) != key.size() ||
          !record.starts_with(key)) {
        continue;
      }
      std::string value = record.substr(key.size() + query.value_mark.size());
      if (value.ends_with('\n')) value.pop_back();
      ++counts[value];
    }
  }
  return ListOf(counts);
}

void ExpectAsScanned(const QueryCase& c, const ContinuationOptions& options,
                     const Resources& resources) {
  ASSERT_OK_AND_ASSIGN(const Continuations found,
                       FindContinuations(c.archives(), options, resources));
  ASSERT_EQ(found, ContinueByScanning(c.files, options))
      << testing::PrintToString(options.prefix) << " length " << options.length
      << " until " << testing::PrintToString(options.delimiters);
}

TEST(Continuations, OfOneLengthEqualAScan) {
  ForRandomArchives(56, [](const QueryCase& c) {
    for (const uint32_t length : {1, 2, 7}) {
      ContinuationOptions options{.prefix = c.SomeString(4), .length = length};
      if (c.random() % 2) options.most = c.random() % 5;
      ExpectAsScanned(c, options, c.resources);
    }
  });
}

TEST(Continuations, UpToADelimiterEqualAScan) {
  ForRandomArchives(56, [](const QueryCase& c) {
    for (const uint32_t length : {1, 4, 30}) {
      ContinuationOptions options{.prefix = c.SomeString(4), .length = length};
      options.delimiters = {{c.alphabet.back()}};
      if (c.random() % 2) options.delimiters.emplace_back("\n");
      if (c.random() % 2) options.most = c.random() % 5;
      ExpectAsScanned(c, options, c.resources);
    }
  });
}

TEST(Continuations, TopStringsEqualAScan) {
  ForRandomArchives(35, [](const QueryCase& c) {
    const auto length = static_cast<uint32_t>(1 + c.random() % 12);
    ExpectAsScanned(c, {.length = length, .most = 1 + c.random() % 9},
                    c.resources);
  });
}

TEST(Continuations, OfRareStringsInLineTriesEqualAScan) {
  ForLargeArchives(2, [](const QueryCase& c) {
    for (uint32_t i = 0; i < 24; ++i) {
      ContinuationOptions options{.prefix = c.SomeString(12), .length = 1 + i};
      if (options.prefix.size() < 4) continue;
      if (i % 3 == 0) options.delimiters = {" "};
      if (i % 3 == 1) options.delimiters = {"\n"};
      ExpectAsScanned(c, options, c.resources);
    }
    for (KeyQuery query : {KeyQuery{"", "\n", "b"}, KeyQuery{"", "\n", "\nb"},
                           KeyQuery{"", "a", "\n"}}) {
      query.key = RandomString(c.random, 2, "cdef");
      ASSERT_EQ(LookUpKey(c.archives(), query, c.resources).value(),
                LookUpByScanning(c.files, query));
    }
  });
}

// The line tries are recoded, each in several parts.
TEST(Continuations, PassNewlinesInLittleMemory) {
  std::mt19937 random(1);
  WriteOptions options = TinyOptions();
  options.layout = {.segment_bytes = 5000, .text_codec = TextCodec::kLineTrie};
  Recipe recipe(options);
  recipe.File("a", RandomString(random, 9000, "ab\n\n"));
  const auto archive = recipe.Open();
  for (const char* prefix : {"", "a", "\n", "\n\n"}) {
    ExpectAsScanned({random, "", recipe.files(), archive.get()},
                    {.prefix = prefix, .length = 9, .most = 5},
                    {.threads = 2, .memory = 8000});
  }
}

TEST(Continuations, TopStringsAreExactOnceTheFrontierIsFull) {
  std::mt19937 random(1);
  Recipe recipe;
  recipe.Stored("noise", RandomBytes(random, 3000));
  const auto archive = recipe.Open();
  ExpectAsScanned({random, "", recipe.files(), archive.get()},
                  {.length = 2, .most = 40}, {.threads = 2, .memory = 40000});
}

TEST(Continuations, SaysWhenStoredDataIsTooMuchForMemory) {
  const auto archive = Recipe().Stored("a", std::string(3000, 'a')).Open();
  EXPECT_TRUE(absl::IsResourceExhausted(
      FindContinuations(ListOfOne(*archive), {}, {.memory = 4000}).status()));
}

TEST(LookUpKey, EqualsAScan) {
  ForRandomArchives(70, [](const QueryCase& c) {
    for (KeyQuery query : {KeyQuery{"", "\n", "b"}, KeyQuery{},
                           KeyQuery{"", "#", "@"}, KeyQuery{"", "b#", " "}}) {
      query.key = RandomText(c.random, c.alphabet.substr(0, 2), 2);
      ASSERT_OK_AND_ASSIGN(const Continuations values,
                           LookUpKey(c.archives(), query, c.resources));
      ASSERT_EQ(values, LookUpByScanning(c.files, query))
          << testing::PrintToString(query.key_mark + query.key +
                                    query.value_mark);
    }
  });
}

TEST(LookUpKey, ReadsTextAsPeopleSaveIt) {
  const std::string long_value(1000, 'v');
  const auto archive =
      Recipe()
          .File("crlf", "kk\tno\r\nk\tcrlf\r\n")
          .File("long", "k\t" + long_value)
          .File("mark", "\xEF\xBB\xBFk\tmark\n")
          .File("utf16", {"\xFF\xFEk\0\t\0\xE9\0\r\0\n\0k\0\t\0z\0", 18})
          .Open();
  EXPECT_EQ(
      LookUpKey(ListOfOne(*archive), {"k"}, {}).value(),
      (Continuations{
          {1, "crlf"}, {1, "mark"}, {1, long_value}, {1, "z"}, {1, "é"}}));
}

}  // namespace
}  // namespace test
}  // namespace tally
