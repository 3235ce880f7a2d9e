#include "lib/search/output/searcher.h"

#include <gtest/gtest.h>

#include <functional>

#include "tests/common/random_pattern.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"
#include "tests/common/utf16.h"
#include "tests/search/pattern/matching.h"

namespace tally::test {
namespace {

using Feeder = std::function<absl::Status(LineSearcher&)>;

OutputSink SinkInto(std::string& out) {
  return {[&out](std::string_view bytes) {
            out += bytes;
            return absl::OkStatus();
          },
          [&out](std::string_view name) {
            out += "<" + std::string(name) + " matches>";
            return absl::OkStatus();
          }};
}

struct Flags {
  LineOptions lines;
  PrintOptions print;
};

// The output for one member, then the message of any failure.
std::string Searched(const std::string& pattern, const Flags& options,
                     const Subject& subject, const Feeder& feed) {
  const Matcher matcher = *Compiled(options.lines.raw ? "EU" : "E", pattern);
  std::string out;
  OutputSink sink = SinkInto(out);
  LineSearcher searcher(matcher, options.lines, options.print, sink);
  searcher.Begin(subject);
  absl::Status status = feed(searcher);
  if (status.ok()) status = searcher.End().status();
  return out + std::string(MessageOf(status));
}

Feeder Whole(const std::string& bytes) {
  return [bytes](LineSearcher& searcher) { return searcher.Feed(bytes); };
}

std::string Searched(const std::string& pattern, const Flags& options,
                     const std::string& text) {
  return Searched(pattern, options, {"f"}, Whole(text));
}

TEST(LineSearcher, PrintsContextAndSeparators) {
  EXPECT_EQ(Searched("x",
                     {.lines = {.before = 1, .after = 1},
                      .print = {.line_numbers = true,
                                .byte_offsets = true,
                                .group_separator = "--"}},
                     "x\na\nb\nc\nx\nd\nx"),
            "f:1:0:x\nf-2-2-a\n--\nf-4-6-c\nf:5:8:x\nf-6-10-d\nf:7:12:x\n");
  EXPECT_EQ(Searched("x", {.lines = {.max_count = 1, .after = 1}}, "x\nx\nx\n"),
            "f:x\nf-x\n");
}

TEST(LineSearcher, NamesTheArchiveFirst) {
  EXPECT_EQ(Searched("x", {}, {"f", "a.tly"}, Whole("x\n")), "a.tly:f:x\n");
  EXPECT_EQ(Searched("x", {}, {"f", "a.tly", true}, Whole("x\n")),
            "<a.tly:f matches>");
}

TEST(LineSearcher, LooksPastAByteOrderMark) {
  const std::string text = "\uFEFFab\n\uFEFFab\n";
  EXPECT_EQ(Searched("^a", {}, text), "f:\uFEFFab\n");
  EXPECT_EQ(
      Searched("^a|b", {.print = {.byte_offsets = true, .only_matching = true}},
               text),
      "f:3:a\nf:4:b\nf:10:b\n");
  EXPECT_EQ(Searched("^\uFEFF", {.lines = {.report = Report::kCount}}, text),
            "f:2\n");
  EXPECT_EQ(Searched("^a", {.lines = {.raw = true}}, text), "");
}

TEST(LineSearcher, ReadsUtf16AsTextUnlessRaw) {
  const Subject subject = {.name = "f", .encoding = Encoding::kUtf16Big};
  const Feeder text = Whole(ToUtf16("é😀\r\nb\r\n", true));
  EXPECT_EQ(Searched("^é.$", {}, subject, text), "f:é😀\r\n");
  EXPECT_EQ(Searched("é", {.lines = {.raw = true}}, subject, text), "");
  EXPECT_EQ(Searched("b", {.lines = {.raw = true}}, subject, text),
            "<f matches>");
  EXPECT_EQ(Searched("N", {.lines = {.raw = true}}, subject,
                     Whole(ToUtf16("中", true))),
            "f:\xFE\xFFN-\n");
}

TEST(LineSearcher, CountsAHugeHoleAtOnce) {
  const Feeder sparse = [](LineSearcher& searcher) {
    RETURN_IF_ERROR(searcher.Feed("ab"));
    RETURN_IF_ERROR(searcher.FeedHole(uint64_t{1} << 50));
    return searcher.Feed("b");
  };
  const Subject subject = {.name = "f", .binary = true};
  EXPECT_EQ(
      Searched("b", {.lines = {.report = Report::kCount}}, subject, sparse),
      "f:2\n");
  EXPECT_EQ(
      Searched("^$", {.lines = {.report = Report::kCount}}, subject, sparse),
      "f:1125899906842623\n");
  EXPECT_EQ(Searched("b", {.lines = {.binary_files = BinaryFiles::kText}},
                     subject, sparse),
            "a line is longer than 1 GiB");
}

TEST(LineSearcher, JoinsALongLineFromManyStretches) {
  const Feeder long_line = [](LineSearcher& searcher) {
    const std::string stretch(256, 'a');
    for (int i = 0; i < 1 << 18; ++i) RETURN_IF_ERROR(searcher.Feed(stretch));
    return searcher.Feed("needle\n");
  };
  EXPECT_EQ(Searched("ne+dle",
                     {.print = {.byte_offsets = true, .only_matching = true}},
                     {"f"}, long_line),
            "f:67108864:needle\n");
}

TEST(LineSearcher, SaysWhenItNeedsNoMore) {
  const auto lines_needed = [](const LineOptions& options, bool binary) {
    int lines = 0;
    Searched("x", {options}, {"f", "", binary}, [&](LineSearcher& searcher) {
      for (; lines < 9 && !searcher.satisfied(); ++lines) {
        RETURN_IF_ERROR(searcher.Feed("x\n"));
      }
      return absl::OkStatus();
    });
    return lines;
  };
  EXPECT_EQ(lines_needed({.report = Report::kCount}, false), 9);
  EXPECT_EQ(lines_needed({.report = Report::kNameIfAbsent}, false), 1);
  EXPECT_EQ(lines_needed({.max_count = 2, .after = 3}, false), 5);
  EXPECT_EQ(lines_needed({}, true), 1);
  EXPECT_EQ(lines_needed({.binary_files = BinaryFiles::kWithoutMatch}, true),
            0);
}

TEST(LineSearcher, PassesOnTheSinksFailure) {
  const Matcher matcher = *Compiled("", "x");
  const auto refuse = [](std::string_view) {
    return absl::UnavailableError("disk full");
  };
  OutputSink sink(refuse, refuse);
  const LineOptions options;
  LineSearcher searcher(matcher, options, PrintOptions(), sink);
  searcher.Begin({"f"});
  EXPECT_EQ(searcher.Feed("x\n"), absl::UnavailableError("disk full"));
}

TEST(RecordingSink, SeparatesMembersThatWereSearchedApart) {
  const Matcher matcher = *Compiled("", "x");
  const Flags options = {
      .print = {.with_name = false, .group_separator = "--"}};
  std::string out;
  OutputSink sink = SinkInto(out);
  for (const char* text : {"no\n", "x1\n", "no\n", "x2\n"}) {
    RecordingSink recording;
    LineSearcher searcher(matcher, options.lines, options.print, recording);
    searcher.Begin({"f"});
    ASSERT_OK(searcher.Feed(text));
    ASSERT_OK(searcher.End());
    ASSERT_OK(recording.MoveTo(sink));
    EXPECT_TRUE(recording.empty());
  }
  EXPECT_EQ(out, "x1\n--\nx2\n");
}

Flags DrawFlags(Dice& dice) {
  return {
      .lines = {.report = dice.OneIn(3) ? Report::kCount : Report::kLines,
                .binary_files = static_cast<BinaryFiles>(dice.Below(2)),
                .max_count = dice.OneIn(4) ? 2 : LineOptions::kUnlimited,
                .before = static_cast<uint64_t>(dice.Below(4)),
                .after = static_cast<uint64_t>(dice.Below(3))},
      .print = {
          .line_numbers = true, .byte_offsets = true, .group_separator = "--"}};
}

// Feeds a few bytes at a time, and zeros as holes.
Feeder InStretches(Dice& dice, const std::string& bytes) {
  return [&dice, bytes](LineSearcher& searcher) {
    for (std::string_view rest = bytes; !rest.empty();) {
      const size_t zeros = std::min(rest.find_first_not_of('\0'), rest.size());
      const std::string stretch(rest.substr(0, zeros ? zeros : dice.Below(30)));
      RETURN_IF_ERROR(zeros ? searcher.FeedHole(zeros)
                            : searcher.Feed(stretch));
      rest.remove_prefix(stretch.size());
    }
    return absl::OkStatus();
  };
}

TEST(LineSearcher, PrintsTheSameHoweverTheTextIsCut) {
  for (int seed = 0; seed < 1500; ++seed) {
    Dice dice(seed);
    Flags options = DrawFlags(dice);
    options.lines.invert = dice.OneIn(3);
    const std::string pattern = dice.Pick({"ab", "^$", "é|c$", "^a"});
    Subject subject = {.name = "f", .binary = dice.OneIn(3)};
    std::string text;
    for (int n = dice.Below(30); n > 0; --n) {
      text += RandomLine(dice, Alphabet::kUtf8) + dice.Pick({"\n", "\r\n", ""});
      if (subject.binary && dice.OneIn(3)) text.append(dice.Below(9), '\0');
    }
    const std::string expected =
        Searched(pattern, options, subject, Whole(text));
    subject.encoding = static_cast<Encoding>(dice.Below(3));
    if (subject.encoding != Encoding::kBytes) {
      text = ToUtf16(text, subject.encoding == Encoding::kUtf16Big);
    }
    ASSERT_EQ(Searched(pattern, options, subject, InStretches(dice, text)),
              expected)
        << "seed " << seed;
  }
}

TEST(LineSearcher, PrintsTheSameFromExcerpts) {
  for (int seed = 0; seed < 1000; ++seed) {
    Dice dice(seed);
    const Flags options = DrawFlags(dice);
    std::vector<std::string> lines(dice.Below(40));
    std::vector<bool> wanted(lines.size() + options.lines.after);
    std::string text;
    for (size_t i = 0; i < lines.size(); ++i) {
      text += lines[i] = RandomLine(dice, Alphabet::kAscii) + "\n";
      if (lines[i].find("ba") == std::string::npos && !dice.OneIn(9)) continue;
      std::fill(wanted.begin() + (i - std::min(i, options.lines.before)),
                wanted.begin() + i + options.lines.after + 1, true);
    }
    const Feeder excerpts = [&](LineSearcher& searcher) {
      for (size_t i = 0, at = 0; i < lines.size(); at += lines[i++].size()) {
        if (!wanted[i]) continue;
        RETURN_IF_ERROR(searcher.SkipTo(at, i));
        RETURN_IF_ERROR(searcher.Feed(lines[i]));
      }
      return absl::OkStatus();
    };
    ASSERT_EQ(Searched("ba", options, {"f"}, excerpts),
              Searched("ba", options, text))
        << "seed " << seed;
  }
}

// Without what depends on time.
std::string Timeless(std::string json) {
  const size_t begin = json.find(R"("elapsed":)");
  return json.erase(begin, json.find('}', begin) - begin);
}

TEST(LineSearcher, WritesJsonAsRipgrepDoes) {
  const Scratch scratch;
  if (scratch.Run("rg --version").exit_code != 0) GTEST_SKIP() << "needs rg";
  const std::string text = "ab é ab\nx\xFF\n\t\"\\\x01\x7F\nc\nd\ne\nab";
  scratch.Write("f", text);
  for (const bool invert : {false, true}) {
    const Outcome ripgrep = scratch.Run(std::string("rg --json -A2 -B1 ab f") +
                                        (invert ? " -v" : "") + " | sed '$d'");
    EXPECT_EQ(
        Timeless(Searched("ab",
                          {.lines = {.invert = invert, .before = 1, .after = 2},
                           .print = {.json = true}},
                          text)),
        Timeless(ripgrep.out));
  }
}

TEST(LineSearcher, GivesEmptyMatchesInJsonAsRipgrepDoes) {
  const Scratch scratch;
  if (scratch.Run("rg --version").exit_code != 0) GTEST_SKIP() << "needs rg";
  const std::string text = "abc b\n\nbb\néb€ x\nlast";
  scratch.Write("f", text);
  for (const std::string pattern : {"", "b*", "^", "$", "\\b", "c|", "^a?"}) {
    const Outcome ripgrep =
        scratch.Run("rg --json '" + pattern + "' f | sed '$d'");
    EXPECT_EQ(Timeless(Searched(pattern, {.print = {.json = true}}, text)),
              Timeless(ripgrep.out))
        << pattern;
  }
}

}  // namespace
}  // namespace tally::test
