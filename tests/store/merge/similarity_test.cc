#include "lib/store/write/similarity.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <string>

namespace tally::test {
namespace {

// The paths in their new order; "=" joins versions of one file.
std::string Arrangement(const std::vector<SizedPath>& files) {
  const std::vector<SimilarityKey> places = SimilarityKeys(files);
  std::vector<size_t> order(files.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t i) { return places[i]; });
  std::string text(files[order[0]].path);
  for (size_t i = 1; i < order.size(); ++i) {
    text += places[order[i]] == places[order[i - 1]] ? "=" : " ";
    text += files[order[i]].path;
  }
  return text;
}

TEST(SimilarityKey, JoinsReleasesAtAnyDepth) {
  EXPECT_EQ(Arrangement({{"a/v1/x", 100},
                         {"a/v1/z", 200},
                         {"b/x", 101},
                         {"b/y", 50},
                         {"b/z", 200},
                         {"c/d/v3/x", 10},
                         {"c/d/v3/z", 199}}),
            "a/v1/x=b/x=c/d/v3/x a/v1/z=b/z=c/d/v3/z b/y");
}

TEST(SimilarityKey, IsNotMisledByACommonName) {
  EXPECT_EQ(Arrangement({{"fs/Makefile", 10},
                         {"fs/inode.c", 500},
                         {"net/Makefile", 10},
                         {"net/inode.c", 90},
                         {"net/socket.c", 500}}),
            "fs/Makefile fs/inode.c net/Makefile net/inode.c net/socket.c");
}

}  // namespace
}  // namespace tally::test
