// The archives of format 2, which adds the line trie.

#include "tests/golden/recipes.h"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "format/bytes.h"
#include "format/header.h"
#include "format/key_table.h"
#include "format/record.h"
#include "lib/store/write/key_change.h"
#include "tests/common/scratch.h"
#include "tests/common/sealed.h"
#include "tests/common/utf16.h"
#include "tests/golden/texts.h"

namespace tally::test {
namespace {

// Timestamps in order, which make long runs in the rows that start lines.
std::string Log(int lines) {
  std::string text;
  for (int i = 0; i < lines; ++i) {
    absl::StrAppend(&text, "12:", 10 + i / 20, " ", i % 7 ? "INFO" : "WARN",
                    " banana ", i * i % 97, "\n");
  }
  return text;
}

// What a user gets from the program.
Story PackedLines() {
  const Files files = {{"log", Log(300)},
                       {"prose", Prose(1, 6'000)},
                       {"twin", Log(300)},
                       {"word", "banana"}};
  Story story;
  for (const auto& [path, bytes] : files) {
    story.Expect({.path = path, .mode = 0644}, bytes);
  }
  story.Run(R"(
    chmod 644 *
    SOURCE_DATE_EPOCH=0 tally pack --format 2 --parity 0 --reproducible a.tly *)",
            files);
  return story;
}

// Segments of 200 bytes, pages of 8 runs, and windows of 2 lines.
Story Lines() {
  const std::string hole(300, '\0');
  const std::string text = Prose(3, 500);
  Story story;
  story.Use(TinyOptions(TextCodec::kLineTrie));
  story.File("l/empty", "").File("l/one-byte", "a").File("l/newline", "\n");
  story.File("l/empty-lines", "\n\n\nbanana\n\n\n");
  story.File("l/open", "banana\nban").File("l/open-too", "ana\nban");
  story.File("l/equal-lines", Repeated("ba\n", 9));
  story.File("l/around-0x0a", "ba\t\n\vba\tba\v\n\xFF\x01\n");
  story.File("l/nuls", {"\0ba\0\n\0\n\0", 8});
  story.File("l/crlf", "banana\r\nbandana\r\n");
  story.File("l/cut-at-lines", text).File("l/twin", text);
  story.File("l/cut-in-a-line", Repeated("banana ", 70) + "\n");
  story.File("l/utf-16-le", ToUtf16("ban\u00E1na\n\u0A0A\n", false));
  story.File("l/utf-16-be", ToUtf16("ban\u00E1na\n\u0A0A\n", true));
  story.Sparse("l/holes", hole + "banana\n" + hole + "ban" + hole + "ana");
  story.Commit();
  return story;
}

// A segment for each commit.
Story Shapes() {
  Story story;
  const auto add = [&](const char* path, const std::string& text,
                       Layout layout) {
    layout.text_codec = TextCodec::kLineTrie;
    story.Use({.parity_ppm = 0, .layout = layout}).File(path, text).Commit();
  };
  add("a-line-a-window", Log(20), {.window_shift = 0});
  add("one-window", Log(21), {.window_shift = 27});
  add("a-run-a-page", "ban\n\nana", {.page_runs = 1});
  add("only-newlines", std::string(64, '\n'), {});
  add("no-newline", Repeated("banana ", 500), {});
  return story;
}

// Format 1, then every codec at once, then no line trie but still format 2.
Story MixedHistory() {
  Story story;
  story.File("kept", "banana\n").File("replaced", "bandana\n").Commit();

  story.Use(TinyOptions(TextCodec::kLineTrie));
  story.File("replaced", "a new\nbanana").File("shared", "banana\n");
  story.File("removed", "cabana\n").Stored("stored", "an orange\n").Commit();

  story.Use(TinyOptions()).File("later", "ananas\nbanana\n");
  story.Remove("removed").Commit();

  story.Remove("replaced").Commit();
  return story;
}

// A writer that cannot seek sends the header before it knows the features.
Story Piped() {
  Story story;
  story.Use(TinyOptions(TextCodec::kLineTrie));
  story.Stored("p/stored", Noise(2, 40)).File("p/text", "banana\nbandana\n");
  std::string bytes = story.Commit().bytes();
  story.Replace(
      bytes.replace(0, format::kHeaderBytes, format::EncodeHeader({})));
  return story;
}

// Format 1, then each kind of timestamp and every codec, with and without
// tables.
Story TimedHistory() {
  Story story;
  story.File("t/without-spans", "2024-03-01T00:00:00Z banana\n").Commit();

  WriteOptions options = TinyOptions(TextCodec::kLineTrie);
  options.layout.time_spans = true;
  options.layout.free_span_bytes = 100;
  story.Use(options);
  story.File("t/access", "::1 - - [05/Mar/2024:14:30:07 +0100] \"GET /\"\n");
  story.File("t/json",
             R"({"to":"2030-01-01T00:00Z","ts":"1969-12-31T23:59Z"})");
  story.File("t/syslog", "banana\nFeb 29 23:59:60 host a\n\tbanana\n");
  story.File("t/undated", "banana\n");
  story.File("t/cut", Repeated("2024-03-05 14:30:07,5 banana\n\tat a\n", 12));
  story.Commit();

  options.layout.text_codec = TextCodec::kPieceTrie;
  story.Use(options).File("t/a", "2024/03/06 01:02 a\n").File("t/b", "b\n");
  story.Commit();

  options.layout = {.time_spans = true, .free_span_bytes = 100};
  story.Use(options).File("t/stored", "2024-03-07T00:00Z\n" + Noise(3, 600));
  story.File("t/stored-too", Noise(4, 600)).Commit();
  return story;
}

Story TwelveHourClocks() {
  Story story;
  WriteOptions options = TinyOptions(TextCodec::kLineTrie);
  options.layout.time_spans = true;
  options.layout.free_span_bytes = 100;
  story.Use(options);
  story.File("midnight", "2024-03-05 12:05 AM banana\n");
  story.File("noon", "2024-03-05 12:05:07 PM banana\n");
  story.File("zoned", "2024-03-05 02:30:07 PM +01:00 banana\n").Commit();
  return story;
}

// Pieces that are divided into blocks of lines, and others between them.
Story TimeBlocks() {
  WriteOptions options = TinyOptions(TextCodec::kLineTrie);
  options.layout.segment_bytes = 1000;
  options.layout.time_spans = true;
  options.layout.free_span_bytes = 100;
  options.layout.time_block_bytes = 1;
  Story story;
  story.Use(options);
  story.File("b/early", "2024-03-01T00:00:00Z banana\n");
  story.File("b/mixed",
             "banana\n2024-03-05T14:30:07Z a\n\tbanana\n\tbandana\n"
             "Mar  4 01:02:03 banana\n2024-03-03 00:00 banana");
  story.File("b/none", "banana\nbandana\n");
  story.File("b/two", "2024-03-06 01:02 a\n2024-03-07 01:02 banana\n");
  story.Commit();
  return story;
}

// Notes in an archive that stays in format 1.
Story Labelled() {
  WriteOptions options = TinyOptions();
  Story story;
  story.File("first", "banana\n").File("edited", "a bandana\n").Commit();
  options.note = {-86400, "v1.0"};
  story.Use(options).ExpectNote(-86400, "v1.0");
  story.File("edited", "a bandana\nand a banana\n").Commit();
  options.note = {1'700'000'000, ""};
  story.Use(options).ExpectNote(1'700'000'000, "");
  story.Remove("first").File("later", "ananas\n").Commit();
  story.Use(TinyOptions()).File("edited", "a bandana\n").Commit();
  return story;
}

Story Kept() {
  Story story = Labelled();
  story.RunKeeping(3, "tally compact --keep-last 3 --format 2 a.tly");
  story.File("added", "cabana\n").Commit();
  return story;
}

// Puts all of a file or a stream, with "tally.log" as the spec lays it out. The
// program would record an inode number, which differs from run to run.
void PutCollected(const std::string& path, const std::string& text,
                  uint64_t flags, Story& story) {
  std::string value;
  format::PutVarint(flags, value);
  format::PutVarint(text.size(), value);
  format::PutVarint(std::ranges::count(text, '\n'), value);
  if ((flags & 1) == 0) {
    const std::string head = text.substr(0, 4096);
    format::PutVarint(path.size(), value);
    format::PutVarint(text.size(), value);
    format::PutVarint(0, value);
    format::PutVarint(head.size(), value);
    format::PutFixed(
        static_cast<uint32_t>(format::Checksum(head.substr(0, 32))), value);
    format::PutFixed(format::Checksum(head), value);
    format::PutFixed(format::Checksum(text), value);
    format::PutVarint(0, value);
  }
  if ((flags & 4) != 0)
    format::PutFixed<uint64_t>(0x0123'4567'89ab'cdef, value);
  story.Put({.path = path,
             .mode = 0644,
             .extras = Shared(
                 Extras{.attributes = {{"tally.log", std::move(value)}}})},
            text);
}

// A log that grows and is rotated, the one after it, and a stream.
Story CollectedLogs() {
  const WriteOptions options = {.operation = format::Operation::kCollect,
                                .parity_ppm = 0,
                                .layout = {.text_codec = TextCodec::kLineTrie}};
  Story story;
  story.Use(options);
  PutCollected("app.log.2024-03-05T000000Z", Log(5), 2 | 8, story);
  story.Commit();
  PutCollected("app.log.2024-03-05T000000Z", Log(9) + "ban", 4 | 8, story);
  PutCollected("app.log.2024-03-06T000000Z", "#fields\n" + Log(250), 2 | 8,
               story);
  PutCollected("journal", "banana\n", 1 | 2, story);
  story.Commit();
  return story;
}

// encrypted.key opens it. It has each codec, parity, bodies of one block and of
// several, and commits with and without a note.
Story Encrypted() {
  WriteOptions options = Sealed(
      {.layout = {.text_codec = TextCodec::kLineTrie, .time_spans = true}});
  Story story;
  story.Use(options).Stored("e/stored", Noise(3, 8200));
  story.File("e/log", "2024-03-05T14:30:07Z banana\n").Commit();
  options = Sealed();
  options.note = {1'700'000'000, "v2"};
  story.Use(options).ExpectNote(1'700'000'000, "v2");
  story.Remove("e/stored").File("e/text", Log(9)).Commit();
  story.Use(Sealed()).File("e/log", "a bandana\n").Commit();
  return story;
}

// Without its first commit, and then with other keys: a slot of an unknown
// kind, and one for rekeyed.passphrase.
Story Rekeyed() {
  Story story = Encrypted();
  story.RunKeeping(2,
                   "tally compact --keep-last 2 --parity 0 a.tly --key-file '" +
                       SourcePath("tests/golden/v2/encrypted.key'"));

  const crypt::ArchiveKey::Pointer old =
      OpenSealed(story.bytes()).value()->key();
  format::KeyTable table = old->table();
  table.slots.push_back({.kind = format::SlotKind{99}, .cost = {99, 99}});
  const auto file = std::make_shared<MemoryFile>(story.bytes());
  const auto passphrase =
      crypt::UserKey::OfPassphrase("two  b\u00E1nanas ", {2, 64}).value();
  absl::Status status = file->Write(
      format::kHeaderBytes,
      format::EncodeKeyArea(crypt::ArchiveKey(old->master(), table).table()));
  status.Update(AddKeySlot(file, passphrase, {.keys = FixedKeys()}).status());
  status.Update(
      RemoveKeySlot(file, table.slots[0].id(), {.keys = FixedKeys()}));
  if (!status.ok()) throw std::runtime_error(status.ToString());

  WriteOptions options = TinyOptions();
  options.encryption.keys =
      std::make_shared<crypt::Unlocker>(std::vector{passphrase});
  story.Replace(file->bytes())
      .Use(options)
      .File("e/later", "cabana\n")
      .Commit();
  return story;
}

Story OfFormat1() {
  Story story;
  story.File("o/log", Log(30)).File("o/open", "banana\nban").Commit();
  return story;
}

}  // namespace

Stories StoriesOfFormat2() {
  Stories stories;
  stories["packed"] = PackedLines();
  stories["lines"] = Lines();
  stories["shapes"] = Shapes();
  stories["history"] = MixedHistory();
  stories["piped"] = Piped();
  stories["times"] = TimedHistory();
  stories["clocks"] = TwelveHourClocks();
  stories["blocks"] = TimeBlocks();
  stories["labelled"] = Labelled();
  stories["kept"] = Kept();
  stories["collected"] = CollectedLogs();
  stories["encrypted"] = Encrypted();
  stories["rekeyed"] = Rekeyed();
  stories["merged"] = Derived("tally merge --parity 0 a.tly x.tly y.tly",
                              PackedLines(), Shapes());
  stories["copied"] = Derived("tally merge --fast --parity 0 a.tly x.tly y.tly",
                              OfFormat1(), Piped());
  stories["upgraded"] = Derived(
      "mv x.tly a.tly; tally compact --format 2 a.tly", OfFormat1(), {});
  return stories;
}

}  // namespace tally::test
