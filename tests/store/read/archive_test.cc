#include <gmock/gmock.h>

#include "format/cpu.h"
#include "format/header.h"
#include "format/limits.h"
#include "lib/store/read/contents.h"
#include "lib/store/read/select.h"
#include "lib/store/recover/verify.h"
#include "lib/support/base/count_bytes.h"
#include "tests/common/recipe.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(Archive, HoldsWhatRandomChangesLeave) {
  for (int seed = 0; seed < Rounds(300); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    Recipe recipe = RandomRecipe(random, {"ab\n\0\xff", size_t{2} + seed % 4},
                                 TinyOptions(), kAllCodecs[seed / 4 % 3]);
    const auto archive = recipe.Open();
    ASSERT_OK_AND_ASSIGN(const Files files, ReadFiles(*archive, 1 + seed % 3));
    ASSERT_EQ(files, recipe.files());

    ByteCounts counts{};
    for (const auto& [path, bytes] : files) {
      AddByteCounts(CountBytes(bytes), 1, counts);
      ASSERT_OK_AND_ASSIGN(const auto member, archive->catalog().Find(path));
      const size_t offset = random() % (bytes.size() + 1);
      const size_t length = random() % 300;
      ASSERT_EQ(ReadRange(*archive, *member, offset, length).value_or("failed"),
                bytes.substr(offset, length));
      ASSERT_EQ(member->binary, bytes.find('\0') != std::string::npos);
    }
    ASSERT_EQ(archive->commit().byte_counts, counts);
    ASSERT_EQ(archive->commit().members, files.size());
    ASSERT_OK_AND_ASSIGN(const VerifyReport findings, Verify(*archive, {}));
    ASSERT_THAT(findings.damage, ElementsAre());
  }
}

TEST(Archive, HasTheSameBytesWhateverTheThreadsOrCpu) {
  const Isa widest = ActiveIsa();
  for (int seed = 0; seed < Rounds(30); ++seed) {
    std::mt19937 random(seed);
    WriteOptions options = TinyOptions();
    const auto bytes = [&] {
      random.seed(seed);
      return RandomRecipe(random, "abc\n", options, kAllCodecs[seed % 3])
          .Bytes();
    };
    const std::string expected = bytes();
    for (const Isa isa : AvailableIsas()) {
      UseIsa(isa);
      options.resources.threads += 2;
      EXPECT_TRUE(bytes() == expected);
    }
    UseIsa(widest);
  }
}

TEST(Archive, VisitsInTheOrderGiven) {
  std::mt19937 random(5);
  Recipe recipe;
  for (int i = 0; i < 30; ++i) {
    recipe.File(std::to_string(i), RandomText(random, "ab\n", 500));
  }
  const auto archive = recipe.Open();
  ASSERT_OK_AND_ASSIGN(std::vector<Member> members, archive->catalog().All());
  std::shuffle(members.begin(), members.end(), random);
  size_t next = 0;
  ASSERT_OK(VisitContents(
      *archive, members, Visits::kInOrder, {.threads = 3},
      [&](size_t index, Content& content) {
        EXPECT_EQ(index, next++);
        // Leaves the rest of each member unread.
        ASSIGN_OR_RETURN(const Stretch first, content.Next());
        EXPECT_TRUE(
            recipe.files().at(members[index].path).starts_with(first.bytes));
        return absl::OkStatus();
      }));
  EXPECT_EQ(next, members.size());
}

TEST(Archive, OpensEachEarlierCommit) {
  Recipe recipe;
  std::vector<Files> history;
  for (int i = 0; i < 200; ++i) {
    if (i % 9 == 8) recipe.Remove(recipe.files().begin()->first);
    recipe.File(std::to_string(i * 37 % 150), std::to_string(i));
    history.push_back(recipe.Commit().files());
  }
  EXPECT_LE(recipe.Open()->commit().catalogs.size(), 3U);
  for (uint64_t number = 1; number <= history.size(); number += 33) {
    ASSERT_OK_AND_ASSIGN(const auto archive,
                         OpenBytes(recipe.Bytes(), {number}));
    EXPECT_EQ(ReadFiles(*archive).value_or(Files()), history[number - 1]);
  }
  EXPECT_TRUE(absl::IsNotFound(OpenBytes(recipe.Bytes(), {201}).status()));
}

TEST(Archive, SharesEqualContentsAcrossCommits) {
  Recipe recipe;
  recipe.File("a", "banana").File("b", "banana").Commit().File("c", "banana");
  const auto archive = recipe.Open();
  ASSERT_EQ(archive->commit().segments.size(), 1U);
  EXPECT_THAT(archive->commit().segments[0].Weights(), ElementsAre(3));
}

TEST(Archive, DoesNotShareContentsWhoseHashesCollide) {
  std::map<uint32_t, std::string> seen;
  std::string second;
  for (uint32_t i = 10'000'000; second.empty(); ++i) {
    const std::string text = std::to_string(i);
    if (!seen.emplace(Piece::Of(text).hash, text).second) second = text;
  }
  const std::string& first = seen[Piece::Of(second).hash];
  Recipe together;
  together.File("a", first).File("b", second);
  EXPECT_EQ(*ReadFiles(*together.Open()), together.files());
  Recipe apart;
  apart.File("a", first).Commit().File("b", second);
  EXPECT_EQ(*ReadFiles(*apart.Open()), apart.files());
}

TEST(Archive, WritesNothingForNoChange) {
  Recipe recipe;
  const std::string before = recipe.File("a", "banana").Bytes();
  EXPECT_EQ(recipe.File("a", "banana").Bytes(), before);
}

TEST(Archive, NamesAContentThatIsTooLarge) {
  struct EndlessHoles final : Content {
    absl::StatusOr<Stretch> Next() override {
      return Stretch{.hole = format::kMaxMemberBytes};
    }
  } holes;
  Recipe recipe;
  EXPECT_EQ(recipe.writer().Put({{.path = "vast"}}, holes).message(),
            "vast: larger than 72057594037927936 bytes");
}

TEST(Archive, KnowsByteOrderMarks) {
  Recipe recipe;
  recipe.File("le", {"\xff\xfex\0\0y", 6}).File("be", {"\xfe\xff\0x\0\0", 6});
  ASSERT_OK_AND_ASSIGN(const auto members,
                       recipe.Open()->catalog().Irregular());
  ASSERT_EQ(members.size(), 2U);
  EXPECT_EQ(members[0].encoding, Encoding::kUtf16Big);
  EXPECT_TRUE(members[0].binary);
  EXPECT_EQ(members[1].encoding, Encoding::kUtf16Little);
  EXPECT_FALSE(members[1].binary);
}

TEST(Archive, TellsForeignFromNewerFromTruncated) {
  const std::string good = Recipe().File("a", "banana").Bytes();
  const auto failure = [](const std::string& bytes) {
    return OpenBytes(bytes).status().ToString();
  };
  const auto with = [&](format::Requirements requirements) {
    return format::EncodeHeader({requirements}) +
           good.substr(format::kHeaderBytes);
  };
  EXPECT_THAT(failure(""), HasSubstr("memory: not a tally archive"));
  EXPECT_THAT(failure(std::string(600, 'x') + good), HasSubstr("not a tally"));
  EXPECT_THAT(failure(good.substr(0, 100)),
              HasSubstr("truncated at offset 100"));
  EXPECT_THAT(failure(with({.version = 2})), HasSubstr("newer"));
  EXPECT_THAT(failure(with({.read_features = 64})), HasSubstr("features 0x40"));

  const std::string read_only = with({.write_features = 1});
  EXPECT_OK(OpenBytes(read_only));
  EXPECT_THAT(Writer::Update(std::make_shared<MemoryFile>(read_only), {})
                  .status()
                  .ToString(),
              HasSubstr("write features 0x1"));
}

TEST(Select, TakesMembersDirectoriesAndGlobs) {
  Recipe recipe;
  for (const char* path : {"a.c", "a/b.c", "a/b.h", "ab", "[x]", "x"}) {
    recipe.File(path, "");
  }
  const auto archive = recipe.Open();
  const auto select = [&](const std::vector<std::string>& names) {
    const Selection selection = *Select(*archive, names);
    std::string paths;
    for (const Member& member : selection.members) paths += member.path + " ";
    return paths + std::string(selection.misses.size(), '?');
  };
  EXPECT_EQ(select({"./a/"}), "a/b.c a/b.h ");
  EXPECT_EQ(select({"*.c", "a/b.c"}), "a.c a/b.c ");
  EXPECT_EQ(select({"[x]"}), "[x] ");
  EXPECT_EQ(select({"b.c", "", "..", "x"}), "x ???");
  EXPECT_EQ(select({"."}), select({}));
}

}  // namespace
}  // namespace tally::test
