// Writes each target's first inputs, made from the tests' recipes, to a folder
// of its name in the current directory.

#include <filesystem>
#include <fstream>

#include "format/parity.h"
#include "fuzz/clear_form.h"
#include "fuzz/harness.h"
#include "lib/files/collect/log_state.h"
#include "lib/files/convert/export.h"
#include "lib/store/merge/keep_history.h"
#include "lib/store/recover/frames.h"
#include "tests/common/foreign_archives.h"
#include "tests/common/recipe.h"
#include "tests/common/sealed.h"

namespace tally::fuzz {
namespace {

void WriteSeed(const std::filesystem::path& target, std::string_view bytes) {
  std::filesystem::create_directory(target);
  std::ofstream(target / std::to_string(format::Checksum(bytes)),
                std::ios::binary)
      << bytes;
}

void WriteArchiveSeeds(const std::string& bytes) {
  WriteSeed("open", bytes);
  WriteSeed("operations", bytes);
  WriteSeed("history", bytes);
  const auto frames = FindFrames(MemoryFile(bytes), bytes.size());
  for (const FoundFrame& frame : *frames) {
    if (frame.kind > format::FrameKind::kCatalog) continue;
    WriteSeed(
        frame.kind == format::FrameKind::kSegment ? "pages" : "catalog",
        bytes.substr(frame.place.body_offset(), frame.place.shape.body_bytes));
  }
}

void WriteImportSeeds() {
  using test::PaxRecord, test::SevenZip, test::TarEnd, test::TarEntry,
      test::Zip;
  test::Recipe recipe;
  recipe.File("d/a", "banana")
      .Sparse("holes", std::string(600, '\0') + "x")
      .Put({.path = "link",
            .type = MemberType::kSymlink,
            .mtime = {-5, 7},
            .extras = Shared(Extras{"a", 0, 0, {{"user.x", "y"}}})});
  const auto archive = recipe.Open();
  using enum ExportFormat;
  for (const ExportFormat format :
       {kTar, kTarGzip, kTarBzip2, kTarXz, kTarZstd, kTarLz4, kZip}) {
    MemoryFile out;
    ExportMembers(*archive, *archive->catalog().All(), format, {}, {}, out)
        .IgnoreError();
    WriteSeed("import", out.bytes());
    WriteSeed("import", TarEntry("a.gz", out.bytes()) + TarEnd());
  }
  WriteSeed("import", TarEntry("g", PaxRecord("mtime=86400"), 'g') +
                          TarEntry("L", "../long", 'L') + TarEntry("a", "1") +
                          TarEnd() + "junk");
  WriteSeed("import",
            "#!\n" + Zip({{"d\\\x94"}, {"e/", "", 3, 040755U << 16}}));
  WriteSeed("import", SevenZip(u"a\U0001f600", 0x81a4'8020));
}

// With notes, and then with numbers that begin at 2.
void WriteHistorySeeds() {
  WriteOptions options = test::TinyOptions();
  options.note = {86400, "v1"};
  test::Recipe recipe(options);
  recipe.File("a", "abba\n").Commit().File("b", "ab\nba").Commit();
  recipe.File("a", "abba\nb\n").Remove("b");
  WriteArchiveSeeds(recipe.Bytes());
  const auto archive = recipe.Open();
  const auto kept = std::make_shared<MemoryFile>();
  CompactHistory(*History::Read(*archive, 2), kept, {test::TinyOptions()})
      .IgnoreError();
  WriteArchiveSeeds(kept->bytes());
}

// A collected file and a collected stream.
void WriteLogSeeds() {
  WriteOptions options = test::TinyOptions(TextCodec::kLineTrie);
  options.operation = format::Operation::kCollect;
  LogState state = {.size = 8,
                    .newlines = 2,
                    .ends_line = true,
                    .name_bytes = 20,
                    .offset = 8,
                    .head_bytes = 8,
                    .stamps = {1, 2}};
  Member file = {.path = "a.2024-03-05T000000Z"};
  SetLogState(state, file);
  state.from_stream = true;
  Member stream = {.path = "b"};
  SetLogState(state, stream);
  test::Recipe recipe(options);
  recipe.Put(file, "abba\nab\n").Commit().Put(stream, "ba\nbaab\n");
  WriteArchiveSeeds(recipe.Bytes());
}

// With notes, and then with parity and a body of two blocks.
void WriteEncryptedSeeds() {
  const auto write = [](test::Recipe& recipe) {
    const std::string clear_form = ClearFormOf(*recipe.Open());
    Require(
        test::SealedFiles(EncryptedFrom(clear_form)).value() == recipe.files(),
        "a seed does not come back from its clear form");
    WriteSeed("encrypted", std::string(kEditBytes, '\0') + clear_form);
  };
  std::mt19937 random(1);
  for (const TextCodec codec : {TextCodec::kPieceTrie, TextCodec::kLineTrie}) {
    WriteOptions options = test::Sealed(test::TinyOptions(codec));
    options.note = {86400, "v1"};
    test::Recipe recipe(options);
    write(recipe.File("a", "abba\n").File("b", "ab\nba"));
    write(recipe.File("a", test::RandomText(random, "ab\n", 99)).Remove("b"));
  }
  test::Recipe large(test::Sealed({}));
  write(large.Stored("a", test::RandomString(random, 4200, "ab\n")));
}

void WriteSeeds() {
  WriteEncryptedSeeds();
  WriteLogSeeds();
  WriteImportSeeds();
  WriteHistorySeeds();
  std::mt19937 random(1);
  for (int i = 0; i < 18; ++i) {
    WriteArchiveSeeds(test::RandomRecipe(random, "ab\n", test::TinyOptions(),
                                         test::kAllCodecs[i % 3])
                          .Bytes());
    WriteSeed("round_trip", test::RandomText(random, {"ab\n\0\\", 5}, 300));
  }

  // Real block sizes, with parity, and every kind of metadata.
  test::Recipe recipe(WriteOptions{});
  recipe.File("a", test::RandomText(random, "aaaab cdefgh\n", 3000))
      .File("b", {"\xff\xfe"
                  "a\0b\0",
                  6})
      .Put({.path = "c",
            .type = MemberType::kSymlink,
            .mtime = {-5, 7},
            .owner = Shared(Owner{1, 2, "user", "group"}),
            .extras = Shared(Extras{"a", 0, 0, {{"user.x", "y"}}}),
            .link_group = 1});
  WriteArchiveSeeds(recipe.Bytes());
  WriteSeed("catalog", *(*recipe.Open()->OpenSegment(SegmentId{0}))->Names());

  // The same for a line trie, with open and empty lines, and NULs.
  test::Recipe lines(
      {.parity_ppm = 0, .layout = {.text_codec = TextCodec::kLineTrie}});
  lines.File("a", test::RandomText(random, "aaaab cdefgh\n", 3000))
      .File("b", "\n\nab\n\nab")
      .File("c", {"ab\0\0b\n\0", 7});
  WriteArchiveSeeds(lines.Bytes());

  // Each form of timestamp, with a table of spans.
  const std::string log =
      "2024-03-05T14:30:07.5+01:00 aba\n abb\nMar  5 14:30:07 ab\n"
      "a [05/Mar/2024:14:30:07 +0100] ba\n{\"ts\":\"2024-03-06 01:02\"}\nab";
  test::Recipe timed({.parity_ppm = 0,
                      .layout = {.segment_bytes = 100,
                                 .text_codec = TextCodec::kLineTrie,
                                 .time_spans = true,
                                 .free_span_bytes = 100,
                                 .time_block_bytes = 20}});
  WriteArchiveSeeds(timed.File("a", log).File("b", "abb\n").Bytes());
  WriteSeed("round_trip", log + std::string(16, '\x7f'));

  // One changed byte makes "up" the parent of "uq/a".
  test::Recipe links;
  links
      .Put({.path = "up",
            .type = MemberType::kSymlink,
            .extras = Shared(Extras{"../outside"})})
      .File("uq/a", "ab")
      .File("xx/outside/a", "ba");
  WriteArchiveSeeds(links.Bytes());

  for (const char* pattern :
       {R"(\<a\(b\|c\)\{1,3\}\1$)", R"((to.do|[[:upper:]é]{2}x?)\b)",
        R"((?i)a(?=b)\w+?|\x41[^\d])", "ab\nσx", "^ab*.$"}) {
    for (const char flags : {0, 1, 2, 3, 5, 9, 48, 64, 65, 80}) {
      WriteSeed("pattern", flags + std::string(pattern) + '\0' +
                               "abb\r\nto do ÉÉx\nAb Σx \xff");
    }
  }
}

}  // namespace
}  // namespace tally::fuzz

int main() { tally::fuzz::WriteSeeds(); }
