#include "lib/search/questions/overlap.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <string>
#include <vector>

#include "tests/common/rounds.h"
#include "tests/common/spellings.h"
#include "tests/common/status.h"
#include "tests/search/questions/cases.h"

namespace tally::test {
namespace {

// A text, and the spellings of each of its characters, as typed first.
using SpelledText = std::vector<std::vector<std::string>>;

// For each character, the byte at which the longest stretch from it that
// `member` holds ends.
std::vector<uint64_t> ReachesIn(std::string_view member,
                                const SpelledText& text) {
  std::vector<size_t> everywhere(member.size());
  std::iota(everywhere.begin(), everywhere.end(), 0);
  std::vector<uint64_t> reaches;
  for (uint64_t first = 0, begin = 0; first < text.size();
       begin += text[first++][0].size()) {
    reaches.push_back(begin);
    std::vector<size_t> ends = everywhere;
    for (size_t i = first; i < text.size(); ++i) {
      ends = PastSpellings(member, ends, text[i]);
      if (ends.empty()) break;
      reaches.back() += text[i][0].size();
    }
  }
  return reaches;
}

// Checks `found` against the stretches from every start in every member.
void ExpectOverlap(
    Overlap found, const SpelledText& text, uint64_t min_length,
    const std::map<std::string, std::vector<uint64_t>>& reaches) {
  Overlap expected;
  std::map<uint64_t, size_t> characters;  // By offset.
  uint64_t last_end = 0;
  for (uint64_t i = 0, begin = 0; i < text.size();
       begin += text[i++][0].size()) {
    characters[begin] = i;
    OverlapSpan span = {begin, begin};
    for (const auto& [path, ends] : reaches)
      span.end = std::max(span.end, ends[i]);
    if (span.size() > expected.longest.size()) expected.longest = span;
    if (span.size() >= min_length && span.end > last_end) {
      expected.spans.push_back(span);
      last_end = span.end;
    }
  }
  const auto check_member = [&](OverlapSpan& span) {
    ASSERT_TRUE(reaches.contains(span.path)) << span.path;
    EXPECT_GE(reaches.at(span.path)[characters[span.begin]], span.end);
    span.path.clear();
  };
  if (found.longest.size() > 0) check_member(found.longest);
  std::ranges::for_each(found.spans, check_member);
  EXPECT_TRUE(found == expected)
      << testing::PrintToString(text) << " has " << expected.longest.begin
      << "-" << expected.longest.end << ", not " << found.longest.begin << "-"
      << found.longest.end;
}

void ExpectOverlaps(const Archive& archive, const Files& files,
                    const std::vector<SpelledText>& texts,
                    const OverlapOptions& options, const Resources& resources) {
  std::vector<std::string> typed(texts.size());
  std::vector<std::map<std::string, std::vector<uint64_t>>> reaches(
      texts.size());
  for (size_t i = 0; i < texts.size(); ++i) {
    for (const auto& spellings : texts[i]) typed[i] += spellings[0];
    for (const auto& [path, bytes] : files) {
      reaches[i][path] = ReachesIn(bytes, texts[i]);
    }
  }
  for (const OverlapMethod method :
       {OverlapMethod::kCheapest, OverlapMethod::kIndex,
        OverlapMethod::kScan}) {
    SCOPED_TRACE(testing::Message() << "method " << static_cast<int>(method));
    ASSERT_OK_AND_ASSIGN(
        const std::vector<Overlap> found,
        MeasureOverlaps(ListOfOne(archive), typed, options, resources, method));
    ASSERT_EQ(found.size(), texts.size());
    for (size_t i = 0; i < texts.size(); ++i) {
      ExpectOverlap(found[i], texts[i], options.min_length, reaches[i]);
    }
  }
}

TEST(OverlapOfBytes, EqualsAScan) {
  ForRandomArchives(21, [](const QueryCase& c) {
    std::vector<SpelledText> texts(1 + c.random() % 3);
    for (SpelledText& text : texts) {
      for (const char byte : c.SomeString(20) + c.SomeString(20)) {
        text.push_back({std::string(1, byte)});
      }
    }
    ExpectOverlaps(*c.archive, c.files, texts,
                   {.min_length = 1 + c.random() % 16, .name_members = true},
                   c.resources);
  });
}

TEST(OverlapOfJsonStrings, EqualsAScan) {
  for (int seed = 0; seed < Rounds(30) && !HasFailure(); ++seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    SpelledArchive source(seed);
    std::vector<SpelledText> texts(seed % 10 == 0 ? 16 : 2);
    for (SpelledText& text : texts) {
      for (int part = source.random()() % 4; part > 0; --part) {
        for (const size_t c : source.SomeString(12)) {
          text.push_back(AllSpellings(c, false, true));
        }
      }
    }
    ExpectOverlaps(source.archive(), source.files(), texts,
                   {.min_length = 1 + source.random()() % 12,
                    .json_string = true,
                    .name_members = true},
                   {.threads = 1 + seed % 4});
  }
}

// Long stretches and short ones, in texts that take several batches.
TEST(OverlapOfBytes, IndexAgreesWithScannerInLargeArchives) {
  ForLargeArchives(1, [](const QueryCase& c) {
    std::vector<std::string> texts(100);
    for (std::string& text : texts) {
      text = c.SomeString(30) + c.SomeString(30) + c.SomeString(30);
      std::erase(text, '\n');
    }
    const auto measure = [&](OverlapMethod method, uint64_t memory) {
      return MeasureOverlaps(c.archives(), texts, {.min_length = 9},
                             {.threads = 2, .memory = memory}, method)
          .value();
    };
    EXPECT_TRUE(measure(OverlapMethod::kIndex, 1 << 20) ==
                measure(OverlapMethod::kScan, 1 << 30));
  });
}

}  // namespace
}  // namespace tally::test
