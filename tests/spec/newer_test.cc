// Archives from an imagined later version: section 11 of spec/format.md.

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "format/header.h"
#include "format/record.h"
#include "tests/common/recipe.h"
#include "tests/common/scratch.h"
#include "tests/spec/listing.h"
#include "tests/spec/parts.h"

namespace tally::test {
namespace {

using Commands = std::vector<std::string>;
using testing::HasSubstr;

const Commands kReadText = {"verify a.tly", "cat a.tly a", "count an a.tly",
                            "grep an a.tly", "extract a.tly -C out"};
const Commands kCarryOver = {"compact a.tly", "merge new.tly a.tly",
                             "merge --fast new.tly a.tly",
                             "repair --salvage new.tly a.tly"};
const Commands kChange = {"add a.tly b", "import a.tly b.tar", "repair a.tly"};

class LaterVersion : public testing::Test {
 protected:
  LaterVersion() : parts_(Recipe().File("a", "banana\n").Bytes()) {
    scratch_.Run("echo more >b; tar cf b.tar b");
  }

  // Each command says just this, and changes nothing.
  void ExpectRefused(const Commands& commands, const std::string& what,
                     uint64_t offset) const {
    const std::string bytes = parts_.Assemble();
    scratch_.Write("a.tly", bytes);
    for (const std::string& command : commands) {
      const Outcome outcome = scratch_.Run("tally " + command);
      EXPECT_EQ(outcome.exit_code, 2) << command;
      EXPECT_THAT(outcome.err,
                  HasSubstr(absl::StrCat("a.tly: needs a newer tally: ", what,
                                         " at offset ", offset, "\n")))
          << command;
    }
    EXPECT_TRUE(scratch_.Read("a.tly") == bytes);
    EXPECT_EQ(scratch_.Run("ls *.tly").out, "a.tly\n");
  }

  void ExpectDone(const Commands& commands) const {
    for (const std::string& command : commands) {
      scratch_.Write("a.tly", parts_.Assemble());
      const Outcome outcome = scratch_.Run("rm -f new.tly; tally " + command);
      EXPECT_EQ(outcome.exit_code, 0) << command << ": " << outcome.err;
    }
  }

  void ExpectUnreadable(const std::string& what, uint64_t offset) const {
    for (const Commands& commands : {kReadText, kCarryOver, kChange}) {
      ExpectRefused(commands, what, offset);
    }
    EXPECT_THAT(Decoded().err, HasSubstr("needs a newer reader"));
  }

  Outcome Decoded() const {
    scratch_.Write("a.tly", parts_.Assemble());
    return RunDecoder(scratch_, "--cat a a.tly");
  }

  Scratch scratch_;
  Parts parts_;
};

TEST_F(LaterVersion, IsNotThisOne) {
  EXPECT_EQ(scratch_.Run("tally --version").out,
            "tally " TALLY_VERSION "\nreads format 1\nreads format 2\n");
}

TEST_F(LaterVersion, StopsEverythingFromTheHeader) {
  parts_.in_header.version = 2;
  ExpectUnreadable("format version 2", 8);
  parts_.in_header = {.read_features = 0x10 | format::kLineTrieFeature};
  ExpectUnreadable("read features 0x10", 8);
}

TEST_F(LaterVersion, StopsEverythingFromTheCommit) {
  parts_.commit.requirements.version = 2;
  ExpectUnreadable("format version 2", parts_.commit.offset);
  parts_.commit.requirements = {.read_features = 0x10};
  ExpectUnreadable("read features 0x10", parts_.commit.offset);
}

TEST_F(LaterVersion, StopsOnlyWritersWithAWriteFeature) {
  for (auto* const where : {&parts_.in_header, &parts_.commit.requirements}) {
    where->write_features = 0x20;
    for (const Commands& commands :
         {kCarryOver, kChange, Commands{"remove a.tly a"}}) {
      ExpectRefused(commands, "write features 0x20", parts_.commit.offset);
    }
    ExpectDone(kReadText);
    EXPECT_EQ(Decoded().out, "banana\n");
    where->write_features = 0;
  }
}

TEST_F(LaterVersion, StopsOnlyWhatNeedsASegmentOfItsCodec) {
  parts_.segments[0].body.clear();
  format::AppendRecord("\3 and whatever follows", parts_.segments[0].body);
  const uint64_t head = format::kHeaderBytes + format::kLabelBytes;
  ExpectRefused(kReadText, "segment codec 3", head);
  ExpectRefused(kCarryOver, "segment codec 3", head);
  EXPECT_THAT(Decoded().err, HasSubstr("needs a newer reader"));

  ExpectDone({"add a.tly b"});
  EXPECT_EQ(scratch_.Run("tally list a.tly; tally cat a.tly b").out,
            "a\nb\nmore\n");
  EXPECT_THAT(scratch_.Run("tally cat a.tly a").err, HasSubstr("codec 3"));
}

TEST_F(LaterVersion, MayAddFramesAndOperations) {
  Part& frame = parts_.unnamed.emplace_back();
  frame.kind = format::FrameKind{200};
  format::AppendRecord("a signature, say", frame.body);
  parts_.commit.operation = format::Operation{200};
  for (const Commands& commands : {kReadText, kCarryOver, kChange}) {
    ExpectDone(commands);
  }
  EXPECT_EQ(Decoded().out, "banana\n");
  EXPECT_THAT(scratch_.Run("tally log a.tly").out, HasSubstr(" other "));
}

TEST_F(LaterVersion, MayAddMetadataThatIsKept) {
  const Extras extras{.attributes = {{"tally.born", "today"}}};
  parts_ = Parts(
      Recipe().Put({.path = "a", .extras = Shared(extras)}, "text").Bytes());
  for (const std::string& command : kCarryOver) {
    ExpectDone({command});
    const char* const made =
        command.starts_with("compact") ? "a.tly" : "new.tly";
    EXPECT_THAT(RunDecoder(scratch_, made).out,
                HasSubstr(" attribute:tally.born=today\n"))
        << command;
  }
}

TEST_F(LaterVersion, MayNotAddARecordToACommitUnannounced) {
  parts_.after_commit = {"more"};
  EXPECT_THAT(Decoded().err, HasSubstr("more than one record"));
  EXPECT_THAT(scratch_.Run("tally list a.tly").err,
              HasSubstr("more than one record"));
}

}  // namespace
}  // namespace tally::test
