// The decoder in spec/ must get back from an archive all that went in.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <initializer_list>
#include <limits>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "format/member.h"
#include "tests/common/recipe.h"
#include "tests/common/scratch.h"
#include "tests/common/sealed.h"
#include "tests/common/status.h"
#include "tests/common/utf16.h"
#include "tests/spec/listing.h"

namespace tally::test {
namespace {

using Listings = std::vector<std::string>;

// One for each archive among the arguments, or each commit.
Listings Decode(const Scratch& scratch, const std::string& arguments) {
  const Outcome outcome = RunDecoder(scratch, arguments);
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  return SplitListings(outcome.out);
}

// Of files that a recipe was given by path and bytes alone.
std::string ListingOfFiles(const Files& files) {
  State state;
  for (const auto& [path, bytes] : files) {
    state[path] = {{.path = path, .mode = 0644}, bytes};
  }
  return Listing(state);
}

// Few choices for each field, so that neighbours both share and differ.
Member RandomMember(std::mt19937& random) {
  const auto pick = [&]<typename T>(std::initializer_list<T> choices) {
    return choices.begin()[random() % choices.size()];
  };
  using Seconds = std::numeric_limits<int64_t>;
  Member member;
  member.path = "-" + RandomText(random, "ab\n\xFF/", 6) + "z";
  member.type = static_cast<MemberType>(random() % (kMemberTypes - 1));
  member.mode = static_cast<uint16_t>(pick({0, 0644, 07777}));
  member.mtime = pick({Time{}, Time{-1, 999'999'999}, Time{Seconds::min(), 1},
                       Time{Seconds::max(), 0}});
  member.owner = Shared(pick({Owner{}, Owner{~0U, 7, "user", "group"}}));
  Extras extras;
  if (member.type == MemberType::kSymlink) extras.link_target = "../target";
  if (member.type >= MemberType::kCharacterDevice) {
    extras.device_major = 8;
    extras.device_minor = ~0U;
  }
  if (random() % 3 == 0) {
    extras.attributes = {{"user.a", ""}, {"user.b", RandomBytes(random, 9)}};
  }
  member.extras = Shared(extras);
  return member;
}

// Lines of words, with enough repetition for runs of every length.
std::string Prose(std::mt19937& random, size_t size) {
  std::vector<std::string> words(2000);
  for (std::string& word : words) word = RandomText(random, "etaoinshr\xC3", 9);
  std::string text;
  while (text.size() < size) {
    text += words[random() % (1 + random() % words.size())];
    text += random() % 9 == 0 ? '\n' : ' ';
  }
  return text;
}

TEST(DecoderTest, DecodesRandomHistories) {
  std::mt19937 random(1);
  const Scratch scratch;
  Listings expected;
  const std::string alphabets[] = {"ab", "abc \n", {"\0\n\xFE\xFF", 4}};
  for (int i = 0; i < 45; ++i) {
    Recipe recipe = RandomRecipe(random, alphabets[i % 3], TinyOptions(),
                                 kAllCodecs[i / 15]);
    scratch.Write(std::to_string(i), recipe.Bytes());
    expected.push_back(ListingOfFiles(recipe.files()));
  }
  EXPECT_EQ(Decode(scratch, "{0..44}"), expected);
}

TEST(DecoderTest, DecodesEncryptedHistoriesOnlyWithTheirKey) {
  std::mt19937 random(2);
  const Scratch scratch;
  Listings expected;
  for (const Codecs codecs : kAllCodecs) {
    Recipe recipe = RandomRecipe(random, "ab\n", Sealed(), codecs);
    scratch.Write(std::to_string(expected.size()), recipe.Bytes());
    expected.push_back(ListingOfFiles(recipe.files()));
  }
  const std::string golden = SourcePath("tests/golden/v2/");
  EXPECT_EQ(Decode(scratch, "{0..2} --key-file '" + golden + "encrypted.key'"),
            expected);
  EXPECT_THAT(RunDecoder(scratch, "0").err, testing::HasSubstr("no key"));
}

class DecoderOfCodec : public testing::TestWithParam<TextCodec> {};

INSTANTIATE_TEST_SUITE_P(Tries, DecoderOfCodec,
                         testing::Values(TextCodec::kPieceTrie,
                                         TextCodec::kLineTrie),
                         [](const auto& test) {
                           return test.param == TextCodec::kLineTrie ? "lines"
                                                                     : "pieces";
                         });

TEST_P(DecoderOfCodec, DecodesEachCommitAndKindOfContent) {
  std::mt19937 random(2);
  const std::string text = Prose(random, 600);
  const std::string zeros(300, '\0');
  Recipe recipe(TinyOptions(GetParam()));
  recipe.File("cut", text).File("twin", text).File("empty", "");
  recipe.File("little", ToUtf16("one\n\u0A0A\u0100\n" + zeros + "\n", false));
  recipe.File("big",
              ToUtf16("one\n\u0A0A\u0100\n" + std::string(300, 'x'), true));
  recipe.Sparse("sparse", zeros + "a\n" + zeros + text + zeros);
  recipe.Sparse("hole", zeros).Stored("stored", RandomBytes(random, 500));
  const Files first = recipe.Commit().files();
  recipe.Remove("cut").Remove("stored").File("empty", "full");
  const Files second = recipe.Commit().files();
  for (const auto& [path, bytes] : second) recipe.Remove(path);

  const Scratch scratch;
  scratch.Write("a.tly", recipe.Bytes());
  EXPECT_EQ(Decode(scratch, "--history a.tly"),
            (Listings{ListingOfFiles(first), ListingOfFiles(second), ""}));
  EXPECT_EQ(RunDecoder(scratch, "--at 1 --cat cut a.tly").out, text);
  EXPECT_EQ(RunDecoder(scratch, "--at 2 --cat cut a.tly").exit_code, 2);
}

TEST_P(DecoderOfCodec, DecodesMetadataBeforeAndAfterMergeAndCompact) {
  std::mt19937 random(3);
  const Scratch scratch;
  std::vector<State> states;
  for (const std::string name : {"a", "b"}) {
    Recipe recipe(
        TinyOptions(name == "a" ? GetParam() : TextCodec::kPieceTrie));
    State& members = states.emplace_back();
    for (int i = 0; i < 150; ++i) {
      Member member = RandomMember(random);
      member.path = name + member.path + std::to_string(i % 50);
      const std::string bytes = member.type == MemberType::kFile
                                    ? RandomText(random, "ab\n", 99)
                                    : "";
      recipe.Put(member, bytes);
      members[member.path] = {member, bytes};
      if (i % 50 == 49) {
        recipe.Commit().Remove(members.begin()->first);
        members.erase(members.begin());
      }
    }
    scratch.Write(name, recipe.Bytes());
  }
  const std::string a = Listing(states[0]);
  const std::string b = Listing(states[1]);

  const Outcome made = scratch.Run(
      "cp a compacted && tally compact --parity 100 compacted && "
      "tally merge merged a b && tally merge --fast copied a b");
  ASSERT_EQ(made.exit_code, 0) << made.err;
  EXPECT_EQ(Decode(scratch, "a b compacted merged copied"),
            (Listings{a, b, a, a + b, a + b}));
}

TEST_P(DecoderOfCodec, DecodesWhatTheProgramPacks) {
  std::mt19937 random(4);
  Files files = {{"in/prose", Prose(random, 200'000)},
                 {"in/noise", RandomBytes(random, 150'000)},
                 {"in/lines", std::string(70'000, '\n')},
                 {"in/spec", ReadFile(SourcePath("spec/pages.md"))}};
  const Scratch scratch;
  for (const auto& [path, bytes] : files) scratch.Write(path, bytes);
  const std::string format = GetParam() == TextCodec::kLineTrie ? "2" : "1";
  const Outcome made = scratch.Run(
      "echo linked >x && ln x y && chmod 644 in/* x && "
      "export SOURCE_DATE_EPOCH=0 && "
      "tally pack --reproducible --format " +
      format +
      " - in/* >a.tly && "
      "tally add --reproducible a.tly x y && echo unfinished >>a.tly");
  ASSERT_EQ(made.exit_code, 0) << made.err;

  ASSERT_OK_AND_ASSIGN(const auto archive, OpenBytes(scratch.Read("a.tly")));
  EXPECT_EQ(archive->commit().requirements.read_features != 0, format == "2");

  State links;
  for (const std::string path : {"x", "y"}) {
    links[path] = {{.path = path, .mode = 0644, .link_group = 1}, "linked\n"};
  }
  EXPECT_EQ(Decode(scratch, "a.tly"),
            Listings{ListingOfFiles(files) + Listing(links)});
}

TEST(DecoderTest, DecodesNamesWithMuchMetadata) {
  const Extras extras{.attributes = {{"user.a", std::string(140'000, 'a')}}};
  const Item item{{.path = "a", .extras = Shared(extras)}, "text"};
  const Scratch scratch;
  scratch.Write("a.tly", Recipe().Put(item.member, item.bytes).Bytes());
  EXPECT_TRUE(Decode(scratch, "a.tly") == Listings{Listing({{"a", item}})});
}

TEST(DecoderTest, RefusesAFlippedByte) {
  const Scratch scratch;
  scratch.Write("plain", Recipe().File("a", "banana").Bytes());
  ASSERT_EQ(scratch.Run("cp plain parity; tally compact --parity 1 parity").err,
            "");
  ASSERT_EQ(Decode(scratch, "plain parity"),
            Listings(2, ListingOfFiles({{"a", "banana"}})));
  std::string refusals;
  for (const auto& [name, step] : {std::pair("plain", 1U), {"parity", 97U}}) {
    const std::string good = scratch.Read(name);
    for (size_t offset = 0; offset < good.size(); offset += step) {
      std::string bad = good;
      bad[offset] ^= 1;
      scratch.Write("bad/" + (name + std::to_string(offset)), bad);
      refusals += "# refused\n";
    }
  }
  const Outcome outcome = RunDecoder(scratch, "bad/*");
  EXPECT_EQ(outcome.exit_code, 2);
  EXPECT_EQ(outcome.out, refusals);
}

}  // namespace
}  // namespace tally::test
