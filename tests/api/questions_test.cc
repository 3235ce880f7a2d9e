#include <memory>
#include <vector>

#include "tests/api/archives.h"

namespace tally::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

class ApiQuestions : public Api {
 protected:
  const ReaderSet both_{std::vector{
      Make("a", {{"fruit", "banana\n"}, {"table", "ana\t1\nk=v\n"}}),
      Make("b", {{"log", "code 200 ok\ncode 404\n"}, {"table", "ana\t1\n"}})}};
};

TEST_F(ApiQuestions, CountsABatchOverASet) {
  const std::vector<CountQuery> patterns = {
      {"ana"}, {""}, {"?0?", {true, false, true}}, {"?a", {true}}, {"ana"}};
  EXPECT_THAT(CountEach(both_, patterns).value(), ElementsAre(4, 0, 3, 5, 4));
  EXPECT_THAT(
      CountByMember(both_, {"ana"}).value(),
      ElementsAre(MemberCount{0, "fruit", 2}, MemberCount{0, "table", 1},
                  MemberCount{1, "table", 1}));
}

TEST_F(ApiQuestions, FindsContinuationsAndValues) {
  EXPECT_THAT(FindNext(both_, {.prefix = "code ", .until = " \n"}).value(),
              ElementsAre(Continuation{1, "200"}, Continuation{1, "404"}));
  EXPECT_THAT(FindNext(both_, {.length = 3, .most = 1}).value(),
              ElementsAre(Continuation{4, "ana"}));
  EXPECT_THAT(FindValues(both_, {.key = "ana"}).value(),
              ElementsAre(Continuation{2, "1"}));
  EXPECT_THAT(FindValues(both_, {.key = "k", .value_mark = "="}).value(),
              ElementsAre(Continuation{1, "v"}));
}

TEST_F(ApiQuestions, ClassifiesTheCheapestFirst) {
  ASSERT_OK_AND_ASSIGN(const auto scores, Classify(both_, "code 204 ok"));
  ASSERT_EQ(scores.size(), 2);
  EXPECT_EQ(scores[0].archive, 1);
  EXPECT_LT(scores[0].bits_per_byte, scores[1].bits_per_byte);
}

TEST_F(ApiQuestions, AnEmptySetHoldsNothing) {
  const ReaderSet none(std::vector<Reader>{});
  EXPECT_THAT(CountEach(none, std::vector<CountQuery>{{"a"}}).value(),
              ElementsAre(0));
  EXPECT_THAT(CountByMember(none, {"a"}).value(), IsEmpty());
  EXPECT_THAT(FindNext(none, {.until = " "}).value(), IsEmpty());
  EXPECT_THAT(FindValues(none, {"a"}).value(), IsEmpty());
  EXPECT_THAT(Classify(none, "a").value(), IsEmpty());
}

TEST_F(ApiQuestions, RefusesBadQueries) {
  const auto invalid = FailsWith(kInvalidArgument);
  EXPECT_THAT(CountEach(both_, std::vector<CountQuery>{{"a", {true, true}}}),
              invalid);
  EXPECT_THAT(CountByMember(both_, {}), invalid);
  EXPECT_THAT(FindNext(both_, {.length = kMaxNextBytes + 1}), invalid);
  EXPECT_THAT(FindValues(both_, {.key = "a", .key_mark = ""}), invalid);
  EXPECT_THAT(Classify(both_, ""), invalid);
  EXPECT_THAT(Classify(both_, "a", {.order = 33}), invalid);
}

TEST_F(ApiQuestions, FailsRatherThanLeaveOutAnArchive) {
  const ReaderSet set(std::vector{both_.name(0), scratch_.Path("absent")});
  const JobOptions tolerant = {.problem = [](const absl::Status&) {}};
  EXPECT_THAT(FindNext(set, {.prefix = "a"}, tolerant), FailsWith(kNotFound));
}

TEST_F(ApiQuestions, VisitsTheCountsBeforeAnArchiveThatFails) {
  const ReaderSet set(std::vector{both_.name(0), scratch_.Path("absent")});
  std::vector<MemberCount> visited;
  const auto visit = [&](const MemberCount& member) {
    visited.push_back(member);
    return absl::OkStatus();
  };
  EXPECT_THAT(VisitCountsByMember(set, {"ban"}, visit), FailsWith(kNotFound));
  EXPECT_THAT(visited, ElementsAre(MemberCount{0, "fruit", 1}));
  EXPECT_THAT(VisitCountsByMember(set, {"ban"}, nullptr),
              FailsWith(kInvalidArgument));
}

TEST_F(ApiQuestions, PassesOnAFailedReadAndThenRecovers) {
  const auto source = std::make_shared<StringSource>(ReadFile(both_.name(0)));
  ASSERT_OK_AND_ASSIGN(const Reader reader, Reader::Open(source));
  source->fault = [] { return absl::UnavailableError("offline"); };
  EXPECT_THAT(CountByMember(reader, {"ana"}), FailsWith(kUnavailable));
  EXPECT_THAT(FindValues(reader, {"ana"}), FailsWith(kUnavailable));
  source->fault = nullptr;
  EXPECT_EQ(CountByMember(reader, {"ana"}).value().size(), 2);
}

}  // namespace
}  // namespace tally::test
