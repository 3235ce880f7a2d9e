// Each job that uses threads, beside the same job on one. CI also runs these
// under ThreadSanitizer.

#include <atomic>
#include <thread>

#include "lib/files/extract/extract.h"
#include "lib/files/pack/pack.h"
#include "lib/include/tally/job.h"
#include "lib/search/grep/search.h"
#include "lib/search/questions/continuations.h"
#include "lib/search/questions/count.h"
#include "lib/store/merge/merge.h"
#include "lib/store/read/archive_list.h"
#include "lib/store/recover/verify.h"
#include "tests/common/recipe.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

constexpr int kThreads = 4;

// The parameter is a segment's size: many segments share the threads between
// them, and one shares them within itself.
class Threads : public testing::TestWithParam<uint32_t> {
 protected:
  Threads() {
    std::mt19937 random(1);
    for (int i = 0; i < 60; ++i) {
      const std::string text =
          RandomText(random, "abcd\n", i % 20 ? 1500 : 40'000);
      scratch_.Write("in/" + std::to_string(i % 7) + "/" + std::to_string(i),
                     text);
      if (i % 5 == 1) scratch_.Write("in/twin" + std::to_string(i), text);
    }
    scratch_.Write("in/noise", RandomBytes(random, 9000));
  }

  static WriteOptions Options(int threads) {
    return {.layout = {.segment_bytes = GetParam(),
                       .page_runs = 512,
                       .stride_shift = 5,
                       .catalog_page_members = 4},
            .resources = {threads}};
  }

  std::string Packed(int threads) const {
    const auto file = std::make_shared<MemoryFile>();
    const auto writer = Writer::Create(file, Options(threads));
    EXPECT_OK(
        Pack({{.paths = {"in"}, .directory = scratch_.Path()}}, {}, **writer));
    EXPECT_OK((*writer)->Commit());
    return file->bytes();
  }

  Scratch scratch_;
};

std::string Grepped(const Archive& archive, const std::string& pattern,
                    SearchMethod method, int threads) {
  std::string out;
  const auto keep = [&](std::string_view bytes) {
    out += bytes;
    return absl::OkStatus();
  };
  OutputSink sink(keep, keep);
  EXPECT_OK(Search(archive, *Matcher::Compile({&pattern, 1}, {}),
                   {.method = method, .resources = {threads}}, sink));
  return out;
}

TEST_P(Threads, PackExtractAndVerify) {
  const std::string bytes = Packed(kThreads);
  EXPECT_TRUE(bytes == Packed(1));
  ASSERT_OK_AND_ASSIGN(const auto archive,
                       OpenBytes(bytes, {.cache_bytes = 0}));
  ASSERT_OK(ExtractMembers(*archive, *archive->catalog().All(),
                           {.directory = scratch_.Path("out")}, {kThreads},
                           {}));
  EXPECT_EQ(scratch_.Run("diff -r in out/in").exit_code, 0);
  EXPECT_TRUE(Verify(*archive, {kThreads})->sound());
}

TEST_P(Threads, SearchAndCountWhileParityMends) {
  std::string bytes = Packed(1);
  ASSERT_OK_AND_ASSIGN(const auto alone, OpenBytes(bytes));
  for (const auto& segment : alone->commit().segments) {
    bytes[segment.frame.body_offset() + segment.frame.shape.body_bytes - 20] ^=
        1;
  }
  for (const SearchMethod method :
       {SearchMethod::kCoded, SearchMethod::kExpanded, SearchMethod::kDecoded,
        SearchMethod::kScan}) {
    const std::string found =
        Grepped(**OpenBytes(bytes), "abc[ab]d", method, kThreads);
    EXPECT_FALSE(found.empty());
    EXPECT_TRUE(found == Grepped(*alone, "abc[ab]d", method, 1));
  }

  ASSERT_OK_AND_ASSIGN(const auto shared, OpenBytes(bytes));
  const ArchiveList archives = ListOfOne(*shared);
  const std::string_view patterns[] = {"ab", "d\nc", "cccc"};
  const auto counts = CountStrings(archives, patterns, {kThreads});
  ASSERT_OK(counts);
  EXPECT_EQ(*counts, *CountStrings(archives, patterns, {1}));
  const ContinuationOptions next{.prefix = "ab", .length = 3};
  EXPECT_TRUE(*FindContinuations(archives, next, {kThreads}) ==
              *FindContinuations(archives, next, {1}));
}

TEST_P(Threads, Merge) {
  ASSERT_OK_AND_ASSIGN(const auto first, OpenBytes(Packed(1)));
  scratch_.Run("sed -i 1s/^/x/ in/[1-4]/*");
  ASSERT_OK_AND_ASSIGN(const auto second, OpenBytes(Packed(1)));
  const auto merged = [&](int threads) {
    const MergeInput inputs[] = {{first.get(), "a"}, {second.get(), "b"}};
    const auto file = std::make_shared<MemoryFile>();
    EXPECT_OK(MergeArchives(inputs, file, {Options(threads)}));
    return file->bytes();
  };
  EXPECT_TRUE(merged(kThreads) == merged(1));
}

INSTANTIATE_TEST_SUITE_P(SegmentBytes, Threads,
                         testing::Values(10'000, 1'000'000));

TEST(Readers, SeeWholeCommitsBesideAWriter) {
  Recipe recipe;
  const std::shared_ptr<MemoryFile> file =
      recipe.File("a", "0").File("b", "0").file();
  std::atomic<bool> done = false;
  const std::jthread reader([&] {
    do {
      ASSERT_OK_AND_ASSIGN(const auto archive, Archive::Open(file));
      ASSERT_OK_AND_ASSIGN(const Files files, ReadFiles(*archive));
      ASSERT_EQ(files.at("a"), files.at("b"));
    } while (!done);
  });
  for (int i = 1; i < 100; ++i) {
    recipe.File("a", std::to_string(i)).File("b", std::to_string(i)).Commit();
  }
  done = true;
}

TEST(Buffers, NeverShareTheMemoryThatTheyReuse) {
  ReuseBuffersUpTo(32 << 20);
  EXPECT_OK(ParallelFor(40, kThreads, [](size_t i) {
    const std::string expected((1 + i % 5) << 20, static_cast<char>(i));
    Buffer<char> buffer(expected.size() * (1 + i % 2));
    expected.copy(buffer.data(), expected.size());
    std::this_thread::yield();
    EXPECT_TRUE(std::string_view(buffer.data(), expected.size()) == expected);
    return absl::OkStatus();
  }));
  ReuseBuffersUpTo(0);
}

TEST(Parallel, ReportsTheEarliestFailure) {
  EXPECT_EQ(ParallelFor(100, kThreads,
                        [](size_t i) {
                          return i < 40
                                     ? absl::OkStatus()
                                     : absl::InternalError(std::to_string(i));
                        }),
            absl::InternalError("40"));
}

TEST(Parallel, RunsSequelsInOrderUpToAFailure) {
  std::vector<int> order;
  Pipeline pipeline(kThreads, 6);
  for (int i = 0; i < 100; ++i) {
    pipeline
        .Submit(
            [i] {
              if (i == 50) throw std::bad_alloc();
              return absl::OkStatus();
            },
            [&order, i] {
              order.push_back(i);
              return absl::OkStatus();
            })
        .IgnoreError();
  }
  EXPECT_TRUE(absl::IsResourceExhausted(pipeline.Drain()));
  EXPECT_EQ(order.size(), 50U);
  EXPECT_TRUE(std::ranges::is_sorted(order));
}

}  // namespace
}  // namespace tally::test
