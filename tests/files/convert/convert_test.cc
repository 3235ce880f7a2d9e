#include <gtest/gtest.h>

#include <random>

#include "lib/files/common/streams.h"
#include "lib/files/convert/acl.h"
#include "lib/files/convert/decompress.h"
#include "lib/files/convert/export.h"
#include "lib/files/convert/import.h"
#include "lib/files/convert/pax_header.h"
#include "lib/support/base/count_bytes.h"
#include "tests/common/heard.h"
#include "tests/common/recipe.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"

namespace tally {
namespace {

class ConvertTest : public ::testing::Test {
 protected:
  std::string Exported(const Archive& archive, ExportFormat format = {}) {
    MemoryFile out;
    EXPECT_OK(ExportMembers(archive, archive.catalog().All().value(), format,
                            {}, heard_.listener(), out));
    return out.bytes();
  }

  absl::StatusOr<std::unique_ptr<Archive>> Imported(std::string_view bytes) {
    scratch_.Write("input", bytes);
    const std::string path = scratch_.Path("input");
    test::Recipe recipe;
    RETURN_IF_ERROR(
        ImportEntries({{{path}}}, heard_.listener(), recipe.writer()));
    return recipe.Open();
  }

  test::Scratch scratch_;
  test::Heard heard_;
};

TEST_F(ConvertTest, MetadataBeyondAUstarHeaderComesBack) {
  using enum AclEntry::Tag;
  const std::string acl = EncodeAcl({{kOwner, AclEntry::kNoId, 6},
                                     {kUser, 77, 6},
                                     {kOwningGroup, AclEntry::kNoId, 0},
                                     {kMask, AclEntry::kNoId, 4},
                                     {kOther, AclEntry::kNoId, 0}});
  const std::string long_name = std::string(150, 'n') + "\xff\xcc\x88";
  const std::vector<Member> members = {
      {.path = "acl",
       .mode = 0640,
       .extras = Shared<Extras>(
           {.attributes = {{std::string(kAccessAcl), acl},
                           {"user.a=b%", std::string("\0\n=", 3)}}})},
      {.path = "device",
       .type = MemberType::kCharacterDevice,
       .extras = Shared<Extras>({.device_major = 4000, .device_minor = 99999})},
      {.path = "early", .mtime = {-5, 250'000'000}},
      {.path = "late", .mode = 07777, .mtime = {int64_t{1} << 40, 1}},
      {.path = long_name,
       .type = MemberType::kSymlink,
       .extras = Shared<Extras>({.link_target = long_name})},
      {.path = "owned",
       .owner = Shared<Owner>({4'000'000'000, 1 << 21, long_name, "staff"})},
  };
  test::Recipe recipe;
  for (const Member& member : members) recipe.Put(member);
  ASSERT_OK_AND_ASSIGN(const auto copy, Imported(Exported(*recipe.Open())));
  const std::vector<Member> copied = copy->catalog().All().value();
  ASSERT_EQ(copied.size(), members.size());
  for (size_t i = 0; i < members.size(); ++i) {
    EXPECT_TRUE(copied[i] == members[i]) << members[i].path;
  }
  EXPECT_EQ(heard_.warnings, "");
}

TEST_F(ConvertTest, HolesAtAnyOffsetSuitGnuTar) {
  std::mt19937 random(8);
  test::Recipe recipe;
  for (int file = 0; file < 60; ++file) {
    std::string bytes;
    for (int run = random() % 6; run > 0; --run) {
      bytes.append(random() % 3 ? random() % 1500 : 512,
                   random() % 2 ? 0 : 'x');
    }
    recipe.Sparse(std::to_string(file), bytes);
  }
  const std::string tar = Exported(*recipe.Open());
  scratch_.Write("a.tar", tar);
  ASSERT_EQ(scratch_.Run("tar xmf a.tar && chmod u+r *").err, "");
  for (const auto& [path, bytes] : recipe.files()) {
    ASSERT_EQ(scratch_.Read(path), bytes) << path;
  }
  EXPECT_EQ(test::ReadFiles(*Imported(tar).value()).value(), recipe.files());
}

TEST_F(ConvertTest, ATarThatIsCutAnywhereIsRefused) {
  test::Recipe recipe;
  recipe.Put({.path = "a", .mtime = {1, 1}}, "text");
  recipe.Put({.path = "b", .mtime = {1, 1}}, std::string(600, '\0'));
  const std::string tar = Exported(*recipe.Open());
  constexpr size_t kEntriesEnd = (4 + 5) * 512;
  for (size_t size = 0; size < kEntriesEnd + 512; size += 128) {
    EXPECT_FALSE(Imported(tar.substr(0, size)).ok()) << size;
  }
  EXPECT_OK(Imported(tar.substr(0, kEntriesEnd + 512)));
}

TEST_F(ConvertTest, AZeroedHeaderIsNotTheEndOfATar) {
  test::Recipe recipe;
  recipe.Put({.path = "a"}, "first").Put({.path = "b"}, "second");
  std::string tar = Exported(*recipe.Open());
  tar.replace(1024, 512, 512, '\0');
  EXPECT_FALSE(Imported(tar).ok());
}

TEST_F(ConvertTest, AnAbsurdlyDeepPathIsRefusedAtOnce) {
  Member deep;
  for (int depth = 0; depth < 400'000; ++depth) deep.path += "d/";
  deep.path += "f";
  const std::string tar = PaxHeader(deep, {}) + std::string(1024, '\0');
  EXPECT_TRUE(absl::IsInvalidArgument(Imported(tar).status()));
}

TEST_F(ConvertTest, LinksAndReplacedEntriesCanBeImportedIntoAPipe) {
  struct Pipe final : MemoryFile {
    absl::Status Read(uint64_t, std::span<char>) const override {
      return SystemError(name(), ESPIPE);
    }
    bool is_pipe() const override { return true; }
  };
  ASSERT_EQ(
      scratch_
          .Run("seq 300 >f; ln f link; echo old >g; tar cf x.tar f g link\n"
               "echo newer >g; tar rf x.tar g")
          .err,
      "");
  const std::string tar = scratch_.Path("x.tar");
  const auto pipe = std::make_shared<Pipe>();
  ASSERT_OK_AND_ASSIGN(const auto writer,
                       Writer::Create(pipe, test::TinyOptions()));
  ASSERT_OK(ImportEntries({{{tar}}}, heard_.listener(), *writer));
  ASSERT_OK_AND_ASSIGN(const format::Commit commit, writer->Commit());

  const std::string text = scratch_.Read("f");
  EXPECT_EQ(test::ReadFiles(*test::OpenBytes(pipe->bytes()).value()).value(),
            (test::Files{{"f", text}, {"g", "newer\n"}, {"link", text}}));
  EXPECT_EQ(commit.byte_counts, CountBytes(text + text + "newer\n"));
}

TEST_F(ConvertTest, ATimeThatAZipCannotHoldIsTheNearestWithAWarning) {
  test::Recipe recipe;
  recipe.Put({.path = "early", .mtime = {-5'000'000'000}});
  recipe.Put({.path = "late", .mtime = {99'999'999'999}});
  const std::string zip = Exported(*recipe.Open(), ExportFormat::kZip);
  ASSERT_OK_AND_ASSIGN(const auto copy, Imported(zip));
  const std::vector<Member> copied = copy->catalog().All().value();
  EXPECT_EQ(copied.at(0).mtime, Time{0});
  EXPECT_EQ(copied.at(1).mtime, Time{0xffff'ffff});
  EXPECT_EQ(heard_.warnings,
            "early: its time is changed, as a zip holds only 1970 to 2106\n"
            "late: its time is changed, as a zip holds only 1970 to 2106\n");
}

TEST_F(ConvertTest, ExportLeavesOutWhatExtractWouldRefuse) {
  test::Recipe recipe;
  recipe.File("../up", "1").File("a", "2").File("a/b", "3");
  ASSERT_OK_AND_ASSIGN(const auto copy, Imported(Exported(*recipe.Open())));
  EXPECT_EQ(test::ReadFiles(*copy).value(), (test::Files{{"a", "2"}}));
  EXPECT_EQ(std::ranges::count(heard_.errors, '\n'), 2);
}

// Whether it fails, or gives `text`.
bool RightOrRefused(Compression compression, std::string_view compressed,
                    std::string_view text) {
  MemoryContent source(compressed);
  const auto plain = Decompress(compression, source, "input");
  if (!plain.ok()) return true;
  std::string bytes;
  while (true) {
    const absl::StatusOr<Stretch> next = (*plain)->Next();
    if (!next.ok() || next->end()) return !next.ok() || bytes == text;
    bytes += next->bytes;
  }
}

TEST_F(ConvertTest, DamagedStreamsNeverDecompressWrongly) {
  std::mt19937 random(9);
  const std::string text = test::RandomBytes(random, 40);
  scratch_.Write("text", text);
  for (const std::string tool :
       {"gzip", "bzip2 -1", "xz -0", "zstd", "lz4 -B4"}) {
    const std::string good = scratch_.Run(tool + " <text").out;
    const std::optional<Compression> compression = CompressionOf(good);
    ASSERT_TRUE(compression) << tool;
    const std::string doubled = good + good;
    MemoryContent source(doubled);
    const auto twice =
        Decompress(compression.value_or(Compression()), source, "input");
    EXPECT_EQ(Drain(*twice.value()).value(), 2 * text.size()) << tool;

    for (size_t at = 0; at < doubled.size(); ++at) {
      if (at == good.size()) continue;  // One whole stream is no fault.
      std::string flipped = doubled;
      flipped[at] ^= 4;
      for (const std::string& bad : {flipped, doubled.substr(0, at)}) {
        if (CompressionOf(bad) != compression) continue;
        EXPECT_TRUE(RightOrRefused(*compression, bad, text + text))
            << tool << " at " << at << " of " << bad.size();
      }
    }
  }
}

TEST(Acl, OnlyWellFormedValuesDecode) {
  const Acl acl = {{AclEntry::Tag::kOwner, AclEntry::kNoId, 7},
                   {AclEntry::Tag::kGroup, 50, 5}};
  const std::string value = EncodeAcl(acl);
  EXPECT_EQ(DecodeAcl(value), acl);
  EXPECT_EQ(AclText(acl), "user::rwx,group:50:r-x");
  EXPECT_FALSE(DecodeAcl(value.substr(0, value.size() - 1)));
  EXPECT_FALSE(DecodeAcl(value + "unknown!"));
  EXPECT_FALSE(DecodeAcl(""));
}

}  // namespace
}  // namespace tally
