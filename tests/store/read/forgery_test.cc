// Archives whose checksums are right, and whose parts contradict each other.

#include <gmock/gmock.h>

#include "format/bytes.h"
#include "format/catalog.h"
#include "format/names.h"
#include "lib/index/segment/encode.h"
#include "lib/search/grep/search.h"
#include "lib/store/recover/verify.h"
#include "tests/common/recipe.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

class Forgery : public testing::Test {
 protected:
  Forgery() {
    recipe_.File("a", "banana\n").Commit();
    recipe_.Sparse("b", {"x\n\0y", 4}).File("c", "cherry\n");
    const auto archive = recipe_.Open();
    commit_ = archive->commit();
    members_ = *archive->catalog().All();
  }

  using Alteration = std::function<void(std::string&)>;

  // The archive, once a commit with these fields and members is appended.
  std::unique_ptr<Archive> Forged(const Alteration& alter_catalog =
                                      [](std::string&) {}) {
    const auto file = std::make_shared<MemoryFile>(recipe_.Bytes());
    std::vector<const Member*> pointers;
    pointers.reserve(members_.size());
    for (const Member& member : members_) pointers.push_back(&member);
    std::string body = format::EncodeCatalog(pointers, 10);
    alter_catalog(body);

    format::Commit commit = commit_;
    commit.previous_end = *file->Size();
    ++commit.number;
    commit.parity_ppm = 0;
    Appender appender(file, commit);
    commit.catalogs.back().frame =
        *appender.Append(format::FrameKind::kCatalog, body);
    EXPECT_OK(appender.Commit(commit));
    return *Archive::Open(file);
  }

  // What verify says of that.
  std::string Complaint(const Alteration& alter_catalog = [](std::string&) {}) {
    const VerifyReport findings = *Verify(*Forged(alter_catalog), {});
    return findings.sound() ? "sound" : findings.damage[0].ToString();
  }

  void ExpectComplaint(const char* words) {
    EXPECT_THAT(Complaint(), testing::HasSubstr(words));
  }

  Recipe recipe_;
  format::Commit commit_;
  std::vector<Member> members_;
};

TEST_F(Forgery, NoneIsSound) { ExpectComplaint("sound"); }

TEST_F(Forgery, OfAPieceIndexFailsAFilteredSearch) {
  members_[0].extents[0].piece.index = 1 << 30;
  const auto discard = [](std::string_view) { return absl::OkStatus(); };
  OutputSink sink(discard, discard);
  SearchOptions options = {.method = SearchMethod::kScan};
  options.filter.Exclude("c");
  const Matcher matcher = *Matcher::Compile(std::vector<std::string>{"an"}, {});
  EXPECT_THAT(Search(*Forged(), matcher, options, sink).status().ToString(),
              testing::HasSubstr("piece is missing"));
}

TEST_F(Forgery, OfAWeight) {
  commit_.segments[0].weight_runs[0].weight = 2;
  ExpectComplaint("weights");
}

TEST_F(Forgery, OfAByteCount) {
  ++commit_.byte_counts['a'];
  ExpectComplaint("totals");
}

TEST_F(Forgery, OfTheReadFeatures) {
  const auto archive =
      recipe_.Use(TextCodec::kLineTrie).File("d", "date\n").Open();
  commit_ = archive->commit();
  members_ = *archive->catalog().All();
  ExpectComplaint("sound");
  commit_.requirements.read_features = 0;
  ExpectComplaint("line trie");
}

TEST_F(Forgery, OfACommitNumber) {
  ++commit_.number;
  ExpectComplaint("out of sequence");
}

TEST_F(Forgery, OfAnEntryCount) {
  ++commit_.catalogs[0].entries;
  ExpectComplaint("catalog disagrees");
}

TEST_F(Forgery, OfALinkGroup) {
  members_[0].link_group = commit_.next_link_group;
  ExpectComplaint("link group");
}

TEST_F(Forgery, OfTheLinesBeforeACut) {
  members_[1].extents[0].newlines = 0;
  ExpectComplaint("misdescribes the text of b");
}

TEST_F(Forgery, OfTheBinaryBit) {
  members_[2].binary = true;
  ExpectComplaint("misdescribes the text of c");
}

TEST_F(Forgery, OfAListOfUses) {
  // The last record is one use of three pieces, which becomes one of two.
  EXPECT_THAT(Complaint([](std::string& body) {
                body.resize(body.size() - 3 - format::RecordBytes(0));
                format::AppendRecord({"\0\2\0", 3}, body);
              }),
              testing::HasSubstr("misses a piece"));
}

TEST_F(Forgery, OfARecordThatTheHeadDoesNotList) {
  // A list of uses and an empty record take the place of one longer list.
  EXPECT_THAT(Complaint([](std::string& body) {
                std::string head(body, sizeof(uint32_t),
                                 format::Load<uint32_t>(body.data()));
                const std::string rest =
                    body.substr(head.size() + format::RecordBytes(0));
                head[head.size() - 2] += format::RecordBytes(0);
                body.clear();
                format::AppendRecord(head, body);
                body += rest;
                format::AppendRecord("", body);
              }),
              testing::HasSubstr("not of the size stated"));
}

TEST_F(Forgery, OfAName) {
  const format::PieceName name{1, {.path = "d"}};
  const std::vector<Piece> pieces = {Piece::Of("d")};
  ASSERT_OK_AND_ASSIGN(
      const SegmentId id,
      recipe_.writer().PutSegment(
          EncodeStored("d", pieces, format::EncodeNames({&name, 1}), {}),
          pieces));
  ASSERT_OK(
      recipe_.writer().Put({.path = "d", .size = 1, .extents = {{1, {id}}}}));
  EXPECT_FALSE(Verify(*recipe_.Open(), {})->sound());
}

TEST(Appender, StatesTheFeaturesOfItsCommitInTheHeader) {
  const auto file = std::make_shared<MemoryFile>();
  format::Commit commit;
  for (const uint64_t features : {1, 3, 0}) {
    Appender appender(file, commit);
    commit.requirements.write_features = features;
    ASSERT_OK(appender.Commit(commit));
    EXPECT_EQ(format::DecodeHeader(file->bytes()).value().requirements,
              commit.requirements);
    commit.previous_end = *file->Size();
    ++commit.number;
  }
}

}  // namespace
}  // namespace tally::test
