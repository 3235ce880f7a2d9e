// The decoder in spec/ must get back from an archive all that went in.

#include <gtest/gtest.h>

#include <cstdint>
#include <initializer_list>
#include <limits>
#include <map>
#include <random>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "format/member.h"
#include "tests/support/recipe.h"
#include "tests/support/scratch.h"
#include "tests/support/utf16.h"

namespace tally::test {
namespace {

using Fields = std::multimap<std::string, std::string>;
using Members = std::map<std::string, Fields>;  // By path.

Outcome RunDecoder(const Scratch& scratch, const std::string& arguments) {
  return scratch.Run("python3 -B '" TALLY_SPEC_DIR "/decoder/decode.py' " +
                     arguments);
}

Fields ParseLine(std::istream& in) {
  Fields fields;
  for (std::string name; in.peek() != '\n' && std::getline(in, name, '=');) {
    int64_t number = 0;
    in >> number;
    std::string value = std::to_string(number);
    if (in.get() == ':') {
      value.resize(static_cast<size_t>(number));
      in.read(value.data(), number).ignore();
    }
    fields.emplace(name, value);
  }
  in.ignore();
  return fields;
}

// The members of each archive among the arguments.
std::vector<Members> Decode(const Scratch& scratch,
                            const std::string& arguments) {
  const Outcome outcome = RunDecoder(scratch, arguments);
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  std::vector<Members> archives;
  std::istringstream in(outcome.out);
  for (std::string heading; std::getline(in, heading);) {
    Members& members = archives.emplace_back();
    while (in.peek() == 'p') {
      const Fields fields = ParseLine(in);
      members[fields.find("path")->second] = fields;
    }
  }
  return archives;
}

std::vector<Files> DecodeFiles(const Scratch& scratch,
                               const std::string& arguments) {
  std::vector<Files> archives;
  for (const Members& members : Decode(scratch, arguments)) {
    Files& files = archives.emplace_back();
    for (const auto& [path, fields] : members) {
      const auto content = fields.find("content");
      if (content != fields.end()) files[path] = content->second;
    }
  }
  return archives;
}

Fields FieldsOf(const Member& member, const std::string& bytes) {
  Fields fields = {{"path", member.path},
                   {"type", std::to_string(static_cast<int>(member.type))},
                   {"mode", std::to_string(member.mode)},
                   {"uid", std::to_string(member.owner->uid)},
                   {"gid", std::to_string(member.owner->gid)},
                   {"user", member.owner->user},
                   {"group", member.owner->group},
                   {"link_target", member.extras->link_target},
                   {"major", std::to_string(member.extras->device_major)},
                   {"minor", std::to_string(member.extras->device_minor)},
                   {"link_group", std::to_string(member.link_group)},
                   {"seconds", std::to_string(member.mtime.seconds)},
                   {"nanoseconds", std::to_string(member.mtime.nanoseconds)}};
  for (const Attribute& attribute : member.extras->attributes) {
    fields.emplace("attribute", attribute.name);
    fields.emplace("value", attribute.value);
  }
  if (member.type == MemberType::kFile) fields.emplace("content", bytes);
  return fields;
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
  std::vector<Files> expected;
  const std::string alphabets[] = {"ab", "abc \n", {"\0\n\xFE\xFF", 4}};
  for (int i = 0; i < 30; ++i) {
    Recipe recipe = RandomRecipe(random, alphabets[i % 3]);
    scratch.Write(std::to_string(i), recipe.Bytes());
    expected.push_back(recipe.files());
  }
  EXPECT_EQ(DecodeFiles(scratch, "{0..29}"), expected);
}

TEST(DecoderTest, DecodesEachCommitAndKindOfContent) {
  std::mt19937 random(2);
  const std::string text = Prose(random, 600);
  const std::string zeros(300, '\0');
  Recipe recipe;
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
  EXPECT_EQ(DecodeFiles(scratch, "--at 1 a.tly"), std::vector{first});
  EXPECT_EQ(DecodeFiles(scratch, "--at 2 a.tly"), std::vector{second});
  EXPECT_EQ(DecodeFiles(scratch, "a.tly"), std::vector{Files()});
}

TEST(DecoderTest, DecodesMetadataBeforeAndAfterMergeAndCompact) {
  std::mt19937 random(3);
  const Scratch scratch;
  std::vector<Members> expected;
  for (const std::string name : {"a", "b"}) {
    Recipe recipe;
    Members& members = expected.emplace_back();
    for (int i = 0; i < 150; ++i) {
      Member member = RandomMember(random);
      member.path = name + member.path + std::to_string(i % 50);
      const std::string bytes = member.type == MemberType::kFile
                                    ? RandomText(random, "ab\n", 99)
                                    : "";
      recipe.Put(member, bytes);
      members[member.path] = FieldsOf(member, bytes);
      if (i % 50 == 49) {
        recipe.Commit().Remove(members.begin()->first);
        members.erase(members.begin());
      }
    }
    scratch.Write(name, recipe.Bytes());
  }
  Members both = expected[0];
  both.insert(expected[1].begin(), expected[1].end());
  expected.insert(expected.end(), {expected[0], both, both});

  const Outcome made = scratch.Run(
      "cp a compacted && tally compact --parity 100 compacted && "
      "tally merge merged a b && tally merge --fast copied a b");
  ASSERT_EQ(made.exit_code, 0) << made.err;
  EXPECT_EQ(Decode(scratch, "a b compacted merged copied"), expected);
}

TEST(DecoderTest, DecodesWhatTheProgramPacks) {
  std::mt19937 random(4);
  Files files = {{"in/prose", Prose(random, 200'000)},
                 {"in/noise", RandomBytes(random, 150'000)},
                 {"in/lines", std::string(70'000, '\n')},
                 {"in/spec", ReadFile(TALLY_SPEC_DIR "/pages.md")}};
  const Scratch scratch;
  for (const auto& [path, bytes] : files) scratch.Write(path, bytes);
  const Outcome made = scratch.Run(
      "tally pack - in > a.tly && echo linked > x && ln x y && "
      "tally add a.tly x y && echo unfinished >> a.tly");
  ASSERT_EQ(made.exit_code, 0) << made.err;

  const Members members = Decode(scratch, "a.tly").at(0);
  const auto field = [&](const std::string& path, const std::string& name) {
    return members.at(path).find(name)->second;
  };
  files["x"] = files["y"] = "linked\n";
  for (const auto& [path, bytes] : files) {
    EXPECT_TRUE(field(path, "content") == bytes) << path;
  }
  EXPECT_EQ(members.size(), files.size() + 1);
  EXPECT_EQ(field("in", "type"), "1");
  EXPECT_NE(field("x", "link_group"), "0");
  EXPECT_EQ(field("x", "link_group"), field("y", "link_group"));
}

TEST(DecoderTest, RefusesAFlippedByte) {
  const Scratch scratch;
  scratch.Write("plain", Recipe().File("a", "banana").Bytes());
  ASSERT_EQ(scratch.Run("cp plain parity; tally compact --parity 1 parity").err,
            "");
  ASSERT_EQ(DecodeFiles(scratch, "plain parity"),
            std::vector(2, Files{{"a", "banana"}}));
  std::string refusals;
  for (const auto& [name, step] : {std::pair("plain", 1U), {"parity", 97U}}) {
    const std::string good = scratch.Read(name);
    for (size_t offset = 0; offset < good.size(); offset += step) {
      std::string bad = good;
      bad[offset] ^= 1;
      scratch.Write("bad/" + (name + std::to_string(offset)), bad);
      refusals += "refused\n";
    }
  }
  const Outcome outcome = RunDecoder(scratch, "bad/*");
  EXPECT_EQ(outcome.exit_code, 2);
  EXPECT_EQ(outcome.out, refusals);
}

}  // namespace
}  // namespace tally::test
