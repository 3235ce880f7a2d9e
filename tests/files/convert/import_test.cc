// Inputs from other programs and systems.

#include "lib/files/convert/import.h"

#include <gmock/gmock.h>
#include <sys/stat.h>

#include <bit>

#include "absl/strings/str_format.h"
#include "tests/common/foreign_archives.h"
#include "tests/common/heard.h"
#include "tests/common/recipe.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

using testing::HasSubstr;

class ImportTest : public testing::Test {
 protected:
  // A line for each member, or the failure's message.
  std::string Listing(const std::string& input, ImportSet set = {}) {
    set.inputs = {{.source = std::make_shared<MemoryFile>(input, "in")}};
    Recipe recipe;
    failure_ = ImportEntries(set, heard_.listener(), recipe.writer());
    if (!failure_.ok()) return std::string(failure_.message());
    const auto archive = recipe.Open();
    Files files = ReadFiles(*archive).value();
    members_ = archive->catalog().All().value();
    std::string listing;
    for (const Member& member : members_) {
      const bool directory = member.type == MemberType::kDirectory;
      absl::StrAppendFormat(&listing, "%o %s %s%s\n", member.mode, member.path,
                            directory ? "/" : files[member.path],
                            member.extras->link_target);
    }
    return listing;
  }

  std::optional<ImportHint::Cause> Cause() const {
    const std::optional<ImportHint> hint = ImportHintOf(failure_);
    return hint ? std::optional(hint->cause) : std::nullopt;
  }

  std::string Filtered(const std::string& command, const std::string& bytes) {
    scratch_.Write("bytes", bytes);
    return scratch_.Run(command + " <bytes").out;
  }

  Scratch scratch_;
  Heard heard_;
  absl::Status failure_;
  std::vector<Member> members_;
};

constexpr uint32_t UnixMode(uint32_t mode) { return mode << 16 | 0x8000; }

TEST_F(ImportTest, A7zEntryWithDataIsAFileWhateverItsAttributes) {
  for (const auto& [attributes, mode] : {std::pair(0x20U, "644"),
                                         {0x21, "444"},
                                         {0x0008'0020, "644"},  // Pinned.
                                         {0x2000'0020, "644"},
                                         {UnixMode(0640), "640"},
                                         {UnixMode(S_IFREG | 0666), "666"},
                                         {UnixMode(S_IFSOCK | 0600), "600"}}) {
    EXPECT_EQ(Listing(SevenZip(u"a.txt", attributes)),
              absl::StrCat(mode, " a.txt hello\n"));
  }
  EXPECT_EQ(heard_.notices + heard_.warnings, "");
}

TEST_F(ImportTest, A7zKeepsItsUnicodeAsItIs) {
  EXPECT_EQ(Listing(SevenZip(u"e\u0301\U0001f600", 0)),
            "644 e\u0301\U0001f600 hello\n");
}

TEST_F(ImportTest, AZipWithNoUnixModesGetsTheUsualOnes) {
  EXPECT_EQ(Listing(Zip({{"a"},
                         {"b", "", 0, 0x11},
                         {"c/", "", 11},
                         {"d", "x", 0, 0x01},
                         {"e", "x", 3}})),
            "644 a hello\n755 b /\n755 c /\n444 d x\n644 e x\n");
}

TEST_F(ImportTest, OnlyARealSocketIsSkipped) {
  EXPECT_EQ(Listing(Zip({{"piped", "x", 3, UnixMode(S_IFSOCK | 0600)},
                         {"real", "", 3, UnixMode(S_IFSOCK | 0600)},
                         {"strange", "x", 3, UnixMode(S_IFMT | 0600)}})),
            "600 piped x\n600 strange x\n");
  EXPECT_EQ(heard_.notices, "in: real: socket skipped\n");
}

TEST_F(ImportTest, AZipKeepsItsUnicodeAsItIs) {
  constexpr uint16_t kUtf8 = 1 << 11;
  EXPECT_EQ(
      Listing(Zip({{"\u00e9", "NFC", 3, 0, kUtf8},
                   {"e\u0301", "NFD", 3, 0, kUtf8},
                   {"link", "e\u0301", 3, UnixMode(S_IFLNK | 0777), kUtf8}})),
      "644 e\u0301 NFD\n777 link e\u0301\n644 \u00e9 NFC\n");
}

TEST_F(ImportTest, ABackslashSeparatesOnlyInAZipFromWindows) {
  EXPECT_EQ(Listing(Zip({{"a\\b", "1", 3}, {"c\\", "2", 3}, {"d\\e", "3"}})),
            "644 a\\b 1\n644 c\\ 2\n644 d/e 3\n");
}

TEST_F(ImportTest, AZipsUnmarkedNamesAreInACodePage) {
  EXPECT_EQ(Listing(Zip({{"d\\gr\x94\xe1"
                          "e"},
                         {"\u00e9"},
                         {"\x94", "x", 3}})),
            "644 d/gr\u00f6\u00dfe hello\n644 \x94 x\n644 \u00e9 hello\n");
  // The second byte of this character is a backslash's.
  EXPECT_EQ(Listing(Zip({{"d\\\x95\\"}}), {.code_page = "932"}),
            "644 d/\u8868 hello\n");
  const std::string unicode_path = "up" + LittleEndian<uint16_t>(7) + '\1' +
                                   LittleEndian<uint32_t>(ZipCrc("\x80")) +
                                   "\u0410";
  EXPECT_EQ(Listing(Zip({{.name = "\x80", .extra = unicode_path}})),
            "644 \u0410 hello\n");
  EXPECT_EQ(heard_.warnings, "");
  EXPECT_EQ(Listing(Zip({{"\xff"}}), {.code_page = "ASCII"}),
            "644 \xff hello\n");
  EXPECT_THAT(heard_.warnings, HasSubstr("cannot be read in ASCII"));
  EXPECT_THAT(Listing(Zip({}), {.code_page = "no such"}),
              HasSubstr("not known"));
}

TEST_F(ImportTest, AProgramMayComeBeforeAZipOr7z) {
  for (const std::string& archive : {Zip({{"a"}}), SevenZip(u"a", 0)}) {
    EXPECT_EQ(Listing("#!/usr/bin/env python3\n" + archive), "644 a hello\n");
  }
  EXPECT_EQ(Listing(Zip({})), "");
}

TEST_F(ImportTest, AZipCutShortIsNotTakenForOneInsideIt) {
  const std::string inner = Zip({{"a"}});
  const std::string outer = Zip({{"inner.zip", inner}, {"b"}});
  EXPECT_EQ(Listing(outer.substr(0, outer.size() - 30)),
            "in: truncated or damaged archive");
}

TEST_F(ImportTest, WhatCannotBeReadIsRefusedWithItsCause) {
  using enum ImportHint::Cause;
  const std::string volume = PaxRecord("GNU.volume.filename=a");
  for (const auto& [input, cause] :
       {std::pair(TarEntry("a", "rest", 'M') + TarEnd(), kTarVolume),
        {TarEntry("g", volume, 'g') + TarEntry("a", "") + TarEnd(), kTarVolume},
        {Zip({{.name = "a", .method = 9}}), kMethod},
        {Zip({{.name = "a", .data = std::string(20, 'x'), .flags = 1}}),
         kMethod},
        {"PK\7\10PK\3\4", kSplit},
        {"!<arch>\n", kOtherFormat},
        {Filtered("gzip", "070701"), kOtherFormat},
        {Filtered("gzip", "text"), kCompressedFile}}) {
    const std::string message = Listing(input);
    EXPECT_EQ(Cause(), cause) << message;
  }
}

TEST_F(ImportTest, BytesAfterATarsEndAreIgnoredUnlessTheyHoldEntries) {
  const std::string whole = TarEntry("a", "1") + TarEnd();
  const std::string junk(512, 'U');
  EXPECT_EQ(Listing(whole + junk), "644 a 1\n");
  EXPECT_EQ(heard_.notices, "in: 512 bytes after the end mark are ignored\n");
  EXPECT_EQ(Listing(whole + TarEntry("b", "2") + TarEnd()),
            "644 a 1\n644 b 2\n");
  EXPECT_EQ(heard_.warnings, "");
  EXPECT_EQ(Listing(whole + junk + TarEnd()), "644 a 1\n");
  EXPECT_THAT(heard_.warnings, HasSubstr("may be a damaged last entry"));
  EXPECT_EQ(Listing(whole + junk + TarEntry("b", "2") + TarEnd()),
            "in: damaged at offset 1024: zeros in place of a tar header");
}

TEST_F(ImportTest, AWholeStreamStandsInForATarsEndMark) {
  const std::string tar = TarEntry("a", "1");
  EXPECT_THAT(Listing(tar), HasSubstr("truncated"));
  EXPECT_THAT(Listing(Filtered("lz4 -l", tar)), HasSubstr("truncated"));
  EXPECT_EQ(Listing(Filtered("gzip", tar)), "644 a 1\n");
  EXPECT_THAT(heard_.warnings, HasSubstr("no end mark"));
}

TEST_F(ImportTest, AGlobalHeaderHoldsUntilItsTarEnds) {
  Listing(
      TarEntry("g", PaxRecord("mtime=86400") + PaxRecord("uname=all"), 'g') +
      TarEntry("a", "") + TarEntry("x", PaxRecord("mtime=-0.25"), 'x') +
      TarEntry("b", "") + TarEntry("c", "") + TarEnd() + TarEntry("d", "") +
      TarEnd());
  ASSERT_EQ(members_.size(), 4);
  EXPECT_EQ(members_[0].mtime, Time{86400});
  EXPECT_EQ(members_[1].mtime, (Time{-1, 750'000'000}));
  EXPECT_EQ(members_[1].owner->user, "all");
  EXPECT_EQ(members_[2].mtime, Time{86400});
  EXPECT_EQ(members_[3].mtime, Time{1000});
  // As git archive writes an empty tree.
  EXPECT_EQ(Listing(TarEntry("g", PaxRecord("comment=abc"), 'g') + TarEnd()),
            "");
}

// Writes each byte as an LZW code. Codes widen as the unused table fills.
std::string UnixCompressed(std::string_view bytes) {
  std::string out = "\x1f\x9d\x90";
  uint32_t bits = 0;
  size_t count = 0;
  for (size_t i = 0; i < bytes.size(); ++i) {
    bits |= static_cast<uint8_t>(bytes[i]) << count;
    for (count += std::bit_width(256 + i); count >= 8; count -= 8, bits >>= 8) {
      out += static_cast<char>(bits);
    }
  }
  if (count > 0) out += static_cast<char>(bits);
  return out;
}

TEST_F(ImportTest, ReadsRarerCompressions) {
  const std::string tar = TarEntry("a", "1") + TarEnd();
  EXPECT_EQ(Listing(Filtered("lz4 -l", tar)), "644 a 1\n");
  EXPECT_EQ(Filtered("gzip -d", UnixCompressed(tar)), tar);
  EXPECT_EQ(Listing(UnixCompressed(tar)), "644 a 1\n");
  // The window that zstd --long=31 declares when it reads a pipe.
  std::string zstd = Filtered("zstd --no-content-size", tar);
  zstd[5] = static_cast<char>((31 - 10) << 3);
  EXPECT_EQ(Listing(zstd), "644 a 1\n");
}

TEST_F(ImportTest, DecompressesEntriesWhoseNamesAreFree) {
  const std::string gzip = Filtered("gzip", "text");
  const std::string tar = TarEntry("a.GZ", gzip) + TarEntry("b", gzip) +
                          TarEntry("c.gz", gzip) + TarEntry("c", "plain") +
                          TarEntry("d.gz", gzip.substr(0, 20)) + TarEnd();
  EXPECT_EQ(Listing(tar, {.decompress = true}),
            "644 a text\n644 b text\n644 c plain\n644 c.gz " + gzip +
                "\n644 d.gz " + gzip.substr(0, 20) + "\n");
  EXPECT_EQ(heard_.notices,
            "in: c.gz: another entry is named c; stored as it is\n");
  EXPECT_EQ(heard_.warnings,
            "in: d.gz: bad gzip data: cut short: stored as it is\n");
}

}  // namespace
}  // namespace tally::test
