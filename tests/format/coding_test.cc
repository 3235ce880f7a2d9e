#include <random>

#include "format/column.h"
#include "format/commit.h"
#include "format/header.h"
#include "format/limits.h"
#include "format/member_check.h"
#include "format/member_list.h"
#include "format/names.h"
#include "format/record.h"
#include "tests/common/status.h"

namespace tally::format {
namespace {

TEST(Varint, RoundTripsAtEveryWidth) {
  for (int shift = 0; shift < 64; ++shift) {
    const uint64_t power = uint64_t{1} << shift;
    for (const uint64_t value : {power - 1, power, ~power}) {
      std::string bytes;
      PutVarint(value, bytes);
      ByteReader in(bytes);
      EXPECT_EQ(in.Varint(), value);
      EXPECT_TRUE(in.done());
      EXPECT_EQ(UnZigZag(ZigZag(value)), value);
    }
  }
}

TEST(Varint, RefusesWhatIsCutShortOrTooWide) {
  for (const std::string& bytes :
       {std::string(), std::string("\x80"), std::string(9, '\xff') + '\x02'}) {
    ByteReader in(bytes);
    EXPECT_EQ(in.Varint(), 0U);
    EXPECT_FALSE(in.ok());
  }
}

TEST(Record, FailsOnAnyFlipOrAtAnotherOffset) {
  std::string body = "pad";
  const RecordPlace place = AppendRecord("payload", body);
  const std::string record = body.substr(place.offset);
  EXPECT_EQ(OpenRecord(record, place.offset).value_or(""), "payload");
  EXPECT_FALSE(OpenRecord(record, 0).ok());
  for (size_t i = 0; i < record.size(); ++i) {
    std::string bad = record;
    bad[i] ^= 1;
    EXPECT_EQ(FindDamagedRecord(bad, place.offset), place.offset) << i;
  }
}

TEST(Column, RoundTripsAnyAlphabet) {
  std::mt19937 random(1);
  for (int round = 0; round < 500; ++round) {
    std::string bytes(random() % (round % 50 == 0 ? 200'000 : 300), '\0');
    const uint32_t alphabet = 1 + random() % (round % 3 == 0 ? 256 : 3);
    const uint32_t first = random();
    for (char& byte : bytes) {
      byte =
          static_cast<char>(first + random() % (1 + random() % alphabet) * 7);
    }
    std::string coded;
    PutColumn(bytes, coded);
    ByteReader in(coded);
    ASSERT_EQ(ReadColumn(in, bytes.size()), bytes) << round;
    ASSERT_TRUE(in.done());
    ASSERT_LE(coded.size(), bytes.size() + 3);
  }
}

TEST(Column, RefusesMoreThanTheCallerExpects) {
  std::string coded;
  PutColumn(std::string(1000, 'a'), coded);
  EXPECT_EQ(coded.size(), 3U);
  ByteReader in(coded);
  EXPECT_EQ(ReadColumn(in, 999), "");
  EXPECT_FALSE(in.ok());
}

Member AnyMember(std::mt19937_64& random) {
  const auto number = [&] { return random() >> random() % 64; };
  Member member;
  member.path =
      std::string(random() % 3, 'd') + "/\xff\n" + std::to_string(number());
  member.type =
      static_cast<MemberType>(random() % 2 * (random() % kMemberTypes));
  member.mode = random() % 2 ? 0644 : random() % 010000;
  member.mtime = {static_cast<int64_t>(random() % 2 ? number() : 0 - number()),
                  static_cast<uint32_t>(number() % 1'000'000'000)};
  if (random() % 3 == 0) {
    member.owner = Shared(Owner{static_cast<uint32_t>(number()), 7, "u", "g"});
    member.extras = Shared(Extras{"to", 8, 1, {{"user.a", {"\0b", 2}}}});
    member.link_group = number();
  }
  if (member.type != MemberType::kFile) return member;
  member.encoding = static_cast<Encoding>(random() % 3);
  member.binary = random() % 2;
  for (uint64_t left = random() % 4; left > 0; --left) {
    Extent extent{1 + number() % kMaxSegmentBytes};
    extent.hole = random() % 3 == 0;
    if (!extent.hole) {
      extent.piece = {static_cast<SegmentId>(number()),
                      static_cast<uint32_t>(number() % kMaxSegmentPieces)};
      extent.ends_line = left > 1 && random() % 2;
      extent.newlines = extent.ends_line;
    }
    member.size += extent.length;
    member.extents.push_back(extent);
  }
  return member;
}

TEST(MemberList, KeepsEveryField) {
  constexpr auto kWith = MemberListEncoder::Contents::kWith;
  std::mt19937_64 random(2);
  for (int round = 0; round < 200; ++round) {
    MemberListEncoder list(kWith, "d/");
    std::vector<Member> members(1 + random() % 40);
    for (Member& member : members) list.Add(member = AnyMember(random));
    std::string coded;
    list.Finish(coded);
    ByteReader in(coded);
    ASSERT_TRUE(ReadMemberList(in, kWith, "d/") == members) << round;
    ASSERT_TRUE(in.done());
  }
}

TEST(MemberList, RefusesWhatTheFormatCannotHold) {
  EXPECT_OK(CheckMember({.path = std::string(kMaxPathBytes, 'a')}));
  const std::string cut("security.capability\0x", 21);
  for (const Member& member : std::vector<Member>{
           {.path = ""},
           {.path = "a/"},
           {.path = {"a\0b", 3}},
           {.path = std::string(kMaxPathBytes + 1, 'a')},
           {.path = "a", .mode = 010000},
           {.path = "a", .mtime = {0, 1'000'000'000}},
           {.path = "a", .size = 1},
           {.path = "a", .owner = Shared(Owner{.user = cut})},
           {.path = "a", .owner = Shared(Owner{.group = cut})},
           {.path = "a", .extras = Shared(Extras{.link_target = cut})},
           {.path = "a", .extras = Shared(Extras{.attributes = {{cut, ""}}})},
           {.path = "a",
           .type = MemberType::kFifo,
           .size = 1,
           .extents = {{1}}}}) {
    EXPECT_TRUE(absl::IsInvalidArgument(CheckMember(member)));
  }
}

TEST(Names, RoundTripAcrossLists) {
  std::vector<PieceName> names;
  for (uint32_t i = 0; i < kMaxListMembers + 10; ++i) {
    names.push_back({i * 7 % 100,
                     {.path = std::to_string(i)},
                     i % 3 * 50ULL,
                     i % 3 * 5ULL,
                     i % 2 == 0,
                     i % 4 == 0 ? 9U : 0U});
  }
  ASSERT_OK_AND_ASSIGN(const auto decoded, DecodeNames(EncodeNames(names)));
  EXPECT_TRUE(decoded == names);

  ASSERT_OK_AND_ASSIGN(const auto first, DecodeNames(EncodeNames(names, 1)));
  names.resize(kMaxListMembers);
  EXPECT_TRUE(first == names);
}

TEST(Commit, RefusesToHandOutTheLinkGroupThatMeansNone) {
  Commit commit{.offset = 1000};
  EXPECT_OK(DecodeCommit(EncodeCommit(commit), 1000));
  commit.next_link_group = 0;
  EXPECT_FALSE(DecodeCommit(EncodeCommit(commit), 1000).ok());
}

TEST(Commit, RefusesFramesThatOverlapOrFollowIt) {
  Commit commit;
  commit.offset = 1000;
  commit.catalogs = {{{kHeaderBytes, {100}}, 1}, {{500, {100}}, 1}};
  EXPECT_OK(DecodeCommit(EncodeCommit(commit), 1000));
  EXPECT_FALSE(DecodeCommit(EncodeCommit(commit), 2000).ok());
  for (const uint64_t offset : {0, 100, 900}) {
    commit.catalogs[1].frame.offset = offset;
    EXPECT_FALSE(DecodeCommit(EncodeCommit(commit), 1000).ok()) << offset;
  }
}

}  // namespace
}  // namespace tally::format
