// The archives of format 1.

#include "tests/golden/recipes.h"

#include <cstdint>
#include <limits>
#include <string>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "tests/common/utf16.h"
#include "tests/golden/texts.h"
#include "tests/spec/parts.h"

namespace tally::test {
namespace {

using enum MemberType;

Story Empty() {
  Story story;
  story.Commit();
  return story;
}

// What a user gets: the program, and all its defaults.
Story Packed() {
  const Files files = {{"in/prose", Prose(1, 20'000)},
                       {"in/noise", Noise(2, 1'500)},
                       {"in/a", "banana\n"},
                       {"in/twin", "banana\n"}};
  const Time time{1'700'000'000};
  Story story;
  for (const auto& [path, bytes] : files) {
    story.Expect({.path = path, .mode = 0644, .mtime = time}, bytes);
  }
  story.Expect({.path = "in", .type = kDirectory, .mode = 0755, .mtime = time});
  story.Run(R"(
    chmod 755 in; chmod 644 in/*
    SOURCE_DATE_EPOCH=1700000000 tally pack --format 1 --reproducible a.tly in)",
            files);
  return story;
}

// No header, a burst in the first segment, and a commit with no closing label.
Story PackedThenDamaged() {
  Story story = Packed();
  std::string bytes = story.bytes();
  bytes.replace(0, 3'000, 3'000, '\0');
  bytes.back() ^= 1;
  story.Replace(bytes);
  return story;
}

// Each batch is under half the one before, so its catalog is a layer of its
// own.
Story History() {
  Story story;
  story.Use({.parity_ppm = 0, .layout = {.catalog_page_members = 20}});
  for (int i = 100; i < 250; ++i) story.Put({.path = absl::StrCat("e", i)});
  story.File("kept", "banana\n").File("replaced", "bandana\n");
  story.File("removed", "cabana\n").File("retyped", "ananas\n").Commit();

  for (int i = 100; i < 166; ++i) story.Put({.path = absl::StrCat("f", i)});
  story.File("replaced", "a new banana\n").File("shared", "banana\n");
  story.Put({.path = "retyped", .type = kDirectory, .mode = 0755});
  story.Stored("brief", "an orange\n").Commit();

  story.ExpectGone("removed").ExpectGone("brief");
  story.Run("tally remove a.tly removed brief");

  story.Expect({.path = "removed", .mode = 0600, .mtime = {86'400}}, "back\n");
  story.Run(R"(
    tar cf - --owner=0 --group=0 --numeric-owner --mode=600 --mtime=@86400 \
      removed | tally import --format 1 a.tly -)",
            {{"removed", "back\n"}});
  return story;
}

// Segments of 200 bytes, pages of 8 runs, and a sample every 4 bytes.
Story Contents() {
  const std::string hole(300, '\0');
  const std::string text = Prose(3, 500);
  Story story;
  story.File("c/empty", "").File("c/one-byte", "a").File("c/lines", "\n\n\n");
  story.File("c/cut-at-lines", text).File("c/twin", text);
  story.File("c/cut-in-a-line", Repeated("banana ", 70));
  story.File("c/one-piece-thrice", Repeated(Repeated("an ", 66) + "a\n", 4));
  story.File("c/binary", {"an\0\xFF\n", 5});
  story.File("c/crlf", "banana\r\nbandana\r\n");
  story.File("c/latin-1", "ban\xE1na\n");
  story.File("c/utf-8", "\uFEFFban\u00E1na \U0001F34C\n");
  story.File("c/utf-16-le", ToUtf16("ban\u00E1na\n\U0001F34C\n", false));
  story.File("c/utf-16-be", ToUtf16(Prose(4, 200) + "ban\u00E1na\n", true));
  story.File("c/utf-16-binary", ToUtf16(std::string("a\0b\n", 4), false));
  story.Sparse("c/all-hole", std::string(70'000, '\0'));
  story.Sparse("c/holes", hole + "banana\n" + hole + "ban" + hole + "ana");
  story.Sparse("c/hole-last", "bandana\n" + hole);
  story.Stored("c/stored", Noise(5, 300) + "a stored banana\n").Commit();
  return story;
}

Story Metadata() {
  using Seconds = std::numeric_limits<int64_t>;
  Story story;
  const auto timed = [&](const char* path, Time time) {
    story.Put({.path = path, .mode = 0644, .mtime = time});
  };
  timed("m/time-1931", {-1'227'900'000, 789'000'000});
  timed("m/time-1969", {-1, 999'999'999});
  timed("m/time-2200", {7'258'118'400, 1});
  timed("m/time-first", {Seconds::min()});
  timed("m/time-last", {Seconds::max(), 999'999'999});

  const auto special = [&](const char* path, MemberType type, Extras extras) {
    story.Put({.path = path,
               .type = type,
               .mode = 0750,
               .extras = Shared(std::move(extras))});
  };
  special("m", kDirectory, {});
  special("m/fifo", kFifo, {});
  special("m/device-null", kCharacterDevice, {"", 1, 3});
  special("m/device-wide", kBlockDevice, {"", ~0U, ~0U - 1});
  special("m/symlink", kSymlink, {"mode-none"});
  special("m/symlink-dangling", kSymlink, {"/no/\xFF/../where"});

  story.Put({.path = "m/mode-none"}, "no mode\n");
  story.Put({.path = "m/mode-all", .mode = 07777}, "every mode\n");
  story.Put({.path = "m/owner-ids", .owner = Shared(Owner{~0U, 65'536})});
  story.Put({.path = "m/owner-names",
             .owner = Shared(Owner{33, 50, "www-data",
                                   "st\xC3\xA4"
                                   "ff"})});

  const uint64_t file_group = story.NewLinkGroup();
  const uint64_t fifo_group = story.NewLinkGroup();
  for (const std::string n : {"1", "2"}) {
    story.Put({.path = "m/link" + n, .mode = 0600, .link_group = file_group},
              "a linked banana\n");
    story.Put({.path = "m/link" + n + "-fifo",
               .type = kFifo,
               .mode = 0600,
               .link_group = fifo_group});
  }

  // user::rwx,user:1000:r--,group::r-x,group:50:-w-,mask::r-x,other::---
  const std::string acl = absl::HexStringToBytes(
      "02000000"
      "01000700ffffffff"
      "02000400e8030000"
      "04000500ffffffff"
      "0800020032000000"
      "10000500ffffffff"
      "20000000ffffffff");
  special("m/acl", kDirectory,
          {.attributes = {{"system.posix_acl_access", acl},
                          {"system.posix_acl_default", acl}}});
  const Extras extras{
      .attributes = {{"user.bytes", {"\0=\n\xFF", 4}}, {"user.empty", ""}}};
  story.Put({.path = "m/attributes", .mode = 0644, .extras = Shared(extras)},
            "with attributes\n");

  for (const char* name : {"-dash", "a space", "back\\slash", "new\nline",
                           "not\xFFutf-8", "de\u0301composed", "\x01"}) {
    story.File(absl::StrCat("m/name/", name), "an odd name\n");
  }
  story.File("m/name/" + std::string(255, 'n'), "an odd name\n").Commit();
  return story;
}

// Paths that an archive may hold, and that extract refuses.
Story Paths() {
  Story story;
  for (const char* path : {"/absolute", "../above", "a/./b", "a//c", "fine"}) {
    story.File(path, "banana\n");
  }
  story.Commit();
  return story;
}

Story PageCodings() {
  Story story;
  const auto use = [&](Layout layout) {
    story.Use({.parity_ppm = 0, .layout = layout});
  };
  use({.page_runs = 2'000, .block_pairs = 8, .stride_shift = 13});
  story.File("runs", RunsOfEveryLength(6)).Commit();
  use({});
  story.File("long-runs", "ba" + std::string(33'000, '\n') + "b\nba\nc\nc");
  story.Commit();
  use({.page_runs = 1, .stride_shift = 1});
  story.File("a-run-a-page", {"banana\0\xFF", 8}).Commit();
  // The codes for long runs of both bits win only in the shortest blocks.
  use({.page_runs = 2'000, .block_pairs = 2, .stride_shift = 13});
  story.File("short-blocks-1", RunsOfEveryLength(1)).Commit();
  story.File("short-blocks-2", RunsOfEveryLength(4)).Commit();
  return story;
}

// What the spec allows, and the writer makes only of large inputs or never.
Story Unusual() {
  Story story;
  story.Use({.parity_ppm = 0}).File("a", "banana\n").File("b", "bandana\n");
  for (const size_t size : {5'000, 1'100, 1'200, 2'100, 8'300}) {
    story.Stored(absl::StrCat("stored-", size), Noise(size, size));
  }
  Parts parts(story.Commit().bytes());
  parts.segments[1].shape = {
      .stripes = 3, .shard_shift = 8, .stripe_parity = 2};
  parts.segments[2].shape = {
      .stripes = 2, .shard_shift = 9, .stripe_parity = 1};
  parts.segments[3].shape = {
      .stripes = 1, .shard_shift = 10, .stripe_parity = 2};
  parts.segments[4].shape = {
      .stripes = 1, .shard_shift = 11, .stripe_parity = 1};
  parts.segments[5].shape = {
      .stripes = 2, .shard_shift = 12, .stripe_parity = 1};

  // Runs of one weight that are not joined, and a segment that nothing uses.
  format::Commit& commit = parts.commit;
  commit.segments[0].weight_runs = {{1, 1}, {1, 1}};
  commit.segments.push_back({.id = SegmentId{1'000},
                             .text_bytes = commit.segments[0].text_bytes,
                             .weight_runs = {{2, 0}}});
  commit.next_segment = SegmentId{2'000};
  parts.segments.push_back(parts.segments[0]);
  story.Replace(parts.Assemble() + "the start of a change that did not finish");
  return story;
}

}  // namespace

Stories StoriesOfFormat1() {
  Stories stories;
  stories["empty"] = Empty();
  stories["packed"] = Packed();
  stories["damaged"] = PackedThenDamaged();
  stories["history"] = History();
  stories["contents"] = Contents();
  stories["metadata"] = Metadata();
  stories["paths"] = Paths();
  stories["pages"] = PageCodings();
  stories["unusual"] = Unusual();
  stories["merged"] =
      Derived("tally merge a.tly x.tly y.tly", Contents(), Metadata());
  stories["compacted"] =
      Derived("mv x.tly a.tly; tally compact --parity 100 a.tly", Packed(), {});
  stories["salvaged"] =
      Derived("tally repair --salvage a.tly --parity 0 x.tly", Contents(), {});
  return stories;
}

}  // namespace tally::test
