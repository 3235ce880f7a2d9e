// Hunt's trie with its pointers, against the archiver's without them.

#include <algorithm>

#include "lib/index/segment/encode.h"
#include "lib/support/io/memory_records.h"
#include "tests/common/scratch.h"
#include "tests/tools/lab/support.h"

namespace tally::lab {
namespace {

// The matches that run past the end of the cycle, and so are not the
// archiver's.
uint32_t WrappedMatches(const std::string& text, const std::string& pattern) {
  uint32_t matches = 0;
  const size_t first = text.size() - std::min(text.size(), pattern.size() - 1);
  for (size_t begin = first; begin < text.size(); ++begin) {
    size_t agreed = 0;
    while (agreed < pattern.size() &&
           pattern[agreed] == text[(begin + agreed) % text.size()]) {
      ++agreed;
    }
    matches += agreed == pattern.size();
  }
  return matches;
}

// Compares the count of every node and of every pruned pattern.
void ExpectSameCounts(const std::string& text, const Layout& layout) {
  Buffer<char> bytes(text.size());
  std::copy(text.begin(), text.end(), bytes.begin());
  ASSERT_OK_AND_ASSIGN(const std::unique_ptr<Segment> segment,
                       Segment::Open(MemoryRecords(EncodeText(
                           std::move(bytes), {Piece::Of(text)}, "", layout))));
  const Trie* archived = segment->index();
  ASSERT_NE(archived, nullptr);

  const CountingTrie trie = CountingTrie::Of(text);
  std::vector<std::pair<std::string, Node>> twins = {{"", archived->Root()}};
  for (CountingTrie::NodeId id = 0; id < trie.nodes().size(); ++id) {
    for (const auto [target, byte] : trie.EdgesOf(id)) {
      const std::string pattern = twins[id].first + static_cast<char>(byte);
      ASSERT_OK_AND_ASSIGN(const Node child,
                           archived->Child(twins[id].second, byte));
      ASSERT_EQ(trie.nodes()[target].count,
                child.count() + WrappedMatches(text, pattern))
          << Printable(pattern) << " in " << Printable(text.substr(0, 300));
      if (target == twins.size()) twins.emplace_back(pattern, child);
    }
  }
}

TEST(Archiver, CountsAsThePrunedTrieApartFromTheWrap) {
  ExpectSameCounts("she sells sea shells by the sea shore", Layout());
  std::mt19937 random(1);
  for (int round = 0; round < 100; ++round) {
    ExpectSameCounts("a" + RandomText(random, 200),
                     round % 2 ? Layout() : Layout::Tiny());
  }
}

TEST(Archiver, CountsAPaperAsThePrunedTrie) {
  const auto path = test::SharedPath("corpora/calgary/paper4");
  if (!path) GTEST_SKIP() << "shared/corpora/calgary is absent";
  ExpectSameCounts(test::ReadFile(*path), Layout());
}

}  // namespace
}  // namespace tally::lab
