#include "lib/store/merge/merge.h"

#include <gtest/gtest.h>

#include <unordered_map>

#include "format/names.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"
#include "tests/store/merge/archives.h"

namespace tally::test {
namespace {

const MergeOptions kSmallMerge{.write = {.layout = kSmallLayout}};

Tree Both(Tree a, Tree b) {
  a.merge(b);
  return a;
}

Tree Below(const std::string& directory, const Tree& tree) {
  Tree moved;
  for (const auto& [path, text] : tree) moved[directory + path] = text;
  return moved;
}

// Every `period`th file gets one more line.
Tree NextRelease(Tree tree, int period) {
  for (int i = 0; auto& [path, text] : tree) {
    if (i++ % period == 0) text.insert(text.size() / 2, "a new line\n");
  }
  return tree;
}

TEST(Merge, MergesToTheSegmentThatPackWrites) {
  for (int seed = 0; seed < Rounds(40); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 rng(seed);
    constexpr std::array kCodecs = {TextCodec::kPieceTrie,
                                    TextCodec::kLineTrie};
    Tree all;
    std::vector<ArchiveFile> inputs;
    for (int i = 0; i < 2 + seed % 2; ++i) {
      Layout layout = WithCodec(kSmallLayout, kCodecs[seed / 2 % 2]);
      layout.stride_shift = 3 + rng() % 8;
      Tree tree = RandomTree(rng, std::to_string(i), 4, 600 + 200 * i);
      inputs.push_back(PackTree(tree, layout));
      ASSERT_NE(OpenFile(inputs.back())->OpenSegment({}).value()->index(),
                nullptr);
      const std::string removed = std::next(tree.begin(), rng() % 4)->first;
      RemovePaths(inputs.back(), {removed}, layout);
      tree.erase(removed);
      all.merge(tree);
    }
    const Layout layout = WithCodec(kSmallLayout, kCodecs[seed / 4 % 2]);
    ASSERT_OK_AND_ASSIGN(
        const auto merged,
        MergeFiles(inputs, {.write = {.format = 2, .layout = layout}}));
    ASSERT_TRUE(SegmentBody(merged, 0) ==
                SegmentBody(PackTree(all, layout), 0));
  }
}

TEST(Merge, TakesTheCodecThatSuitsTheJoinedText) {
  std::mt19937 rng(7);
  const Layout layout{.segment_bytes = 1 << 20, .text_codec = TextCodec::kBest};
  const Tree old = RandomTree(rng, "", 4, 20000);
  const ArchiveFile first = PackTree(old, layout);
  const ArchiveFile next = PackTree(NextRelease(old, 1), layout);
  const ArchiveFile other = PackTree(RandomTree(rng, "", 4, 20000), layout);
  const MergeOptions options{.write = {.layout = layout}};
  ASSERT_EQ(CodecsIn(first), std::vector{format::Codec::kLineTrie});
  EXPECT_EQ(CodecsIn(MergeFiles({first, other}, options, true).value()),
            std::vector{format::Codec::kLineTrie});
  EXPECT_EQ(CodecsIn(MergeFiles({first, next}, options, true).value()),
            std::vector{format::Codec::kTrie});
}

TEST(Merge, SharesFilesKeepsWeightsApartAndJoinsVersions) {
  std::mt19937 rng(1);
  const Tree old = RandomTree(rng, "src/", 60, 900);
  const Tree first = Below("app-1/", old);
  const Tree second = Below("app-2/", NextRelease(old, 2));
  ASSERT_OK_AND_ASSIGN(const auto merged,
                       MergeFiles({PackTree(first, kSmallLayout),
                                   PackTree(second, kSmallLayout)},
                                  kSmallMerge, /*prefix=*/true));
  EXPECT_EQ(ReadTree(merged), Both(Below("0/", first), Below("1/", second)));
  for (int i = 0; const auto& [path, text] : old) {
    const PieceId a = MemberAt(merged, "0/app-1/" + path).extents[0].piece;
    const PieceId b = MemberAt(merged, "1/app-2/" + path).extents[0].piece;
    EXPECT_EQ(a.segment, b.segment) << path;
    EXPECT_EQ(a.index == b.index, i++ % 2 == 1) << path;
  }
  const auto archive = OpenFile(merged);
  for (const format::SegmentEntry& segment : archive->commit().segments) {
    EXPECT_TRUE(segment.uniform_weight());
  }
}

TEST(Merge, DoesNotTrustEqualHashes) {
  std::unordered_map<uint32_t, std::string> seen;
  std::string one;
  std::string other;
  for (int i = 1000000; other.empty() || one == other; ++i) {
    one = std::to_string(i);
    other = seen.emplace(Piece::Of(one).hash, one).first->second;
  }
  const std::vector inputs = {
      PackTree({{"a", one}, {"b", other}}, kSmallLayout),
      PackTree({{"a", other}}, kSmallLayout)};
  EXPECT_TRUE(absl::IsAlreadyExists(MergeFiles(inputs, kSmallMerge).status()));
  ASSERT_OK_AND_ASSIGN(const auto merged,
                       MergeFiles(inputs, kSmallMerge, true));
  EXPECT_EQ(ReadTree(merged),
            (Tree{{"0/a", one}, {"0/b", other}, {"1/a", other}}));
  EXPECT_EQ(MemberAt(merged, "0/b").extents, MemberAt(merged, "1/a").extents);
}

class MergeOfCodec : public testing::TestWithParam<TextCodec> {
 protected:
  static Layout layout() { return WithCodec(kSmallLayout, GetParam()); }
};

INSTANTIATE_TEST_SUITE_P(Each, MergeOfCodec,
                         testing::Values(TextCodec::kPieceTrie,
                                         TextCodec::kLineTrie));

TEST_P(MergeOfCodec, GivesTheSameBytesWithAnyThreadsAndWhenItSpills) {
  std::mt19937 rng(2);
  Tree tree = RandomTree(rng, "", 40, 1000);
  std::vector<ArchiveFile> inputs;
  for (const int period : {1, 2, 3}) {
    tree = NextRelease(tree, period);
    inputs.push_back(PackTree(tree, layout()));
  }
  MergeOptions options{.write = {.layout = layout()}};
  ASSERT_OK_AND_ASSIGN(const auto plain, MergeFiles(inputs, options, true));

  const auto scratch = std::make_shared<MemoryFile>();
  options.make_scratch_file = [&] { return std::shared_ptr<File>(scratch); };
  for (const uint64_t memory : {uint64_t{1} << 30, uint64_t{1} << 16}) {
    options.write.resources = {4, memory};
    ASSERT_OK_AND_ASSIGN(const auto other, MergeFiles(inputs, options, true));
    EXPECT_TRUE(other->bytes() == plain->bytes());
    EXPECT_EQ(scratch->Size().value() > 0, memory < 1 << 20);
  }
  options.make_scratch_file = [] { return absl::InternalError("no room"); };
  EXPECT_EQ(MergeFiles(inputs, options, true).status().message(), "no room");
}

TEST_P(MergeOfCodec, CopiesSegmentsThatWouldGainNothing) {
  std::mt19937 rng(3);
  Layout other_pages = layout();  // Shows whether a segment was recoded.
  other_pages.page_runs /= 2;
  const auto a = PackTree(RandomTree(rng, "a", 15, 1000), other_pages);
  const auto b = PackTree(RandomTree(rng, "b", 15, 1000), other_pages);
  ASSERT_OK_AND_ASSIGN(const auto merged,
                       MergeFiles({a, b}, {.write = {.layout = layout()}}));
  EXPECT_TRUE(SegmentBody(merged, 0) == SegmentBody(a, 0));
  EXPECT_TRUE(SegmentBody(merged, 1) == SegmentBody(b, 0));
}

TEST(Merge, FastCopiesAllThatIsInUse) {
  std::mt19937 rng(4);
  const auto a = PackTree(RandomTree(rng, "", 3, 500), kSmallLayout);
  MergeOptions options = kSmallMerge;
  options.fast = true;
  ASSERT_OK_AND_ASSIGN(const auto twice, MergeFiles({a, a}, options, true));
  EXPECT_TRUE(SegmentBody(twice, 1) == SegmentBody(a, 0));
  ASSERT_OK_AND_ASSIGN(const auto once, MergeFiles({a, a}, options));
  EXPECT_EQ(OpenFile(once)->commit().segments.size(), 1);
}

TEST(Merge, KeepsNoiseStoredAndTakesShortTextsIntoATrie) {
  std::mt19937 rng(5);
  const auto file = PackTree({{"noise", RandomNoise(rng, 1 << 17)}}, {});
  for (const char* path : {"a", "b", "c"}) {
    AddTree(file, {{path, RandomProse(rng, 20)}}, {});
  }
  AddTree(file, {{"more noise", RandomNoise(rng, 1 << 17)}}, {});
  AddTree(file, {{"text", RandomProse(rng, 9000)}}, {});
  ASSERT_OK_AND_ASSIGN(const auto compacted, MergeFiles({file}, {}));
  EXPECT_EQ(ReadTree(compacted), ReadTree(file));
  const auto archive = OpenFile(compacted);
  EXPECT_EQ(archive->commit().segments.size(), 2);
  for (const auto& [path, text] : ReadTree(file)) {
    const SegmentId id = MemberAt(compacted, path).extents[0].piece.segment;
    EXPECT_EQ(archive->OpenSegment(id).value()->index() == nullptr,
              path.ends_with("noise"));
  }
}

// A hole, some bytes, and a hole.
class HoledContent final : public Content {
 public:
  absl::StatusOr<Stretch> Next() override {
    return std::array{Stretch{.hole = 1 << 17}, Stretch{"data"},
                      Stretch{.hole = 1 << 18},
                      Stretch{}}[std::min(next_++, 3)];
  }

 private:
  int next_ = 0;
};

ArchiveFile PackHardLinks(const Member& model, uint32_t parity_ppm) {
  auto file = std::make_shared<MemoryFile>();
  const auto writer = Writer::Create(file, {.parity_ppm = parity_ppm}).value();
  std::vector links(2, model);
  links[0].link_group = links[1].link_group = writer->NewLinkGroup();
  links[1].path += "-link";
  HoledContent content;
  EXPECT_OK(writer->Put(links, content));
  EXPECT_OK(writer->Commit());
  return file;
}

TEST(Merge, KeepsMetadataHolesLinksAndParity) {
  const Member model{
      .path = "f",
      .mode = 04751,
      .mtime = {-5, 7},
      .owner = Shared(Owner{1, 2, "daemon", "bin"}),
      .extras = Shared(Extras{.attributes = {{"user.colour", "red"}}})};
  const auto a = PackHardLinks(model, 0);
  const auto b = PackHardLinks(model, 50000);
  AddTree(a, {{"other", "text"}}, {});
  ASSERT_OK_AND_ASSIGN(const auto merged, MergeFiles({a, b}, {}, true));
  EXPECT_EQ(OpenFile(merged)->commit().parity_ppm, 50000);

  Member copy = MemberAt(merged, "1/f");
  EXPECT_EQ(copy.link_group, MemberAt(merged, "1/f-link").link_group);
  EXPECT_NE(copy.link_group, MemberAt(merged, "0/f").link_group);
  const Member original = MemberAt(b, "f");
  copy.path = original.path;
  copy.link_group = original.link_group;
  copy.extents[1].piece = original.extents[1].piece;
  EXPECT_EQ(copy, original);

  ASSERT_OK_AND_ASSIGN(
      const auto names,
      format::DecodeNames(
          OpenFile(merged)->OpenSegment({}).value()->Names().value()));
  ASSERT_EQ(names.size(), 5);
  EXPECT_EQ(names[3].member.path, "1/f");
  EXPECT_EQ(names[3].hole_before, 1 << 17);
  EXPECT_EQ(names[3].hole_after, 1 << 18);
}

TEST(Merge, FindsFilesEqualHoweverTheyAreCut) {
  const auto holed = PackHardLinks({.path = "f"}, 0);
  std::string bytes = ReadTree(holed)["f"];
  EXPECT_OK(MergeFiles({holed, PackTree({{"f", bytes}}, kSmallLayout)}, {}));
  bytes.back() = 1;
  EXPECT_TRUE(absl::IsAlreadyExists(
      MergeFiles({holed, PackTree({{"f", bytes}}, kSmallLayout)}, {})
          .status()));
}

TEST(Merge, SettlesConflictsAsAsked) {
  const Tree first = {{"dir/", ""},  {"dir/x", "1"},  {"file", "one"},
                      {"path", "1"}, {"path.c", "1"}, {"same", "s"}};
  const Tree last = {
      {"dir", "2"}, {"file", "two"}, {"path/deep/y", "2"}, {"same", "s"}};
  const std::vector inputs = {PackTree(first, kSmallLayout, /*mtime=*/9),
                              PackTree(last, kSmallLayout, /*mtime=*/8)};
  MergeOptions options = kSmallMerge;
  std::vector<std::string> reported;
  options.conflict = [&](std::string_view path) {
    reported.emplace_back(path);
  };
  EXPECT_TRUE(absl::IsAlreadyExists(MergeFiles(inputs, options).status()));
  EXPECT_EQ(reported, (std::vector<std::string>{"dir", "file", "path"}));

  for (const auto& [policy, expected] :
       {std::pair(OnConflict::kFirst, first),
        std::pair(OnConflict::kNewer, first),
        std::pair(OnConflict::kLast, Both(last, {{"path.c", "1"}}))}) {
    options.on_conflict = policy;
    ASSERT_OK_AND_ASSIGN(const auto merged, MergeFiles(inputs, options));
    EXPECT_EQ(ReadTree(merged), expected);
  }
}

TEST_P(MergeOfCodec, FailsOrIsRightWhateverByteIsFlipped) {
  std::mt19937 rng(6);
  const Tree a = RandomTree(rng, "a", 2, 1000);
  const Tree b = RandomTree(rng, "b", 2, 1000);
  MergeOptions options{.write = {.parity_ppm = 0, .layout = layout()}};
  const std::string good =
      MergeFiles({PackTree(a, layout())}, options).value()->bytes();
  const auto other = PackTree(b, layout());
  options.write.resources.threads = 2;
  int failures = 0;
  for (size_t offset = 0; offset < good.size(); offset += 7) {
    std::string bad = good;
    bad[offset] ^= 4;
    const auto merged =
        MergeFiles({std::make_shared<MemoryFile>(bad), other}, options);
    failures += !merged.ok();
    ASSERT_TRUE(!merged.ok() || ReadTree(*merged) == Both(a, b)) << offset;
  }
  EXPECT_GT(failures, 0);
}

}  // namespace
}  // namespace tally::test
