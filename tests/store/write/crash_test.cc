#include "lib/store/recover/verify.h"
#include "tests/common/recipe.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"
#include "tests/store/write/crashing_file.h"

namespace tally::test {
namespace {

// It also takes the archive to format 2, which the header must follow.
absl::Status AddAndRemove(const std::shared_ptr<File>& file,
                          const std::string& path, const std::string& text) {
  WriteOptions options = TinyOptions(TextCodec::kLineTrie);
  options.format = format::kLineTrieFormat;
  ASSIGN_OR_RETURN(const auto writer, Writer::Update(file, options));
  MemoryContent content(text);
  RETURN_IF_ERROR(writer->Put({{.path = path}}, content));
  writer->Remove("doomed").IgnoreError();
  return writer->Commit().status();
}

Files StateOf(const std::string& bytes) {
  const auto archive = OpenBytes(bytes);
  EXPECT_OK(archive);
  return archive.ok() ? ReadFiles(**archive).value_or(Files()) : Files();
}

// The archive is in one of `states`, and takes another change.
void ExpectSurvival(const std::string& bytes,
                    const std::vector<Files>& states) {
  Files state = StateOf(bytes);
  ASSERT_NE(std::ranges::find(states, state), states.end());
  const auto file = std::make_shared<MemoryFile>(bytes);
  ASSERT_OK(AddAndRemove(file, "next", "next"));
  state["next"] = "next";
  state.erase("doomed");
  ASSERT_EQ(StateOf(file->bytes()), state);
  ASSERT_TRUE(Verify(**OpenBytes(file->bytes()), {})->sound());
}

class Crash : public testing::TestWithParam<int> {
 protected:
  Crash() {
    recipe_.File("doomed", "bandana\n");
    if (GetParam() > 1) recipe_.Commit();
    recipe_.File("kept", "banana\n");
    new_["new"] = text_;
  }

  std::mt19937 random_{9};
  Recipe recipe_;
  const std::string text_ = std::string(300, 'n') + "\n";  // Two segments.
  Files new_ = {{"kept", "banana\n"}};
};

TEST_P(Crash, AtAnyCallLeavesTheOldStateOrTheNew) {
  for (const auto afterwards :
       {CrashingFile::Afterwards::kDead, CrashingFile::Afterwards::kRecovers}) {
    for (int call = 0;; ++call) {
      SCOPED_TRACE(call);
      const auto file = std::make_shared<CrashingFile>(recipe_.Bytes());
      file->FailAt(call, afterwards);
      const bool succeeded = AddAndRemove(file, "new", text_).ok();
      ASSERT_EQ(succeeded, !file->has_failed());
      std::vector<Files> states = {new_};
      if (!succeeded) states.push_back(recipe_.files());
      ExpectSurvival(file->bytes(), states);
      for (int i = 0; i < 8; ++i)
        ExpectSurvival(file->AfterCrash(random_), states);
      if (!succeeded) continue;
      EXPECT_GT(call, 15);
      break;
    }
  }
}

TEST_P(Crash, AfterAKilledWriterLeavesACommittedState) {
  for (int round = 0; round < Rounds(400); ++round) {
    SCOPED_TRACE(round);
    const auto file = std::make_shared<CrashingFile>(recipe_.Bytes());
    for (int writer = 0; writer < 2; ++writer) {
      file->FailAt(static_cast<int>(random_() % 20),
                   CrashingFile::Afterwards::kDead);
      AddAndRemove(file, "new", text_).IgnoreError();
    }
    ExpectSurvival(file->AfterCrash(random_), {recipe_.files(), new_});
  }
}

TEST_P(Crash, AReaderSeesOneWholeCommitAtEveryMoment) {
  const auto file = std::make_shared<CrashingFile>(recipe_.Bytes());
  ASSERT_OK_AND_ASSIGN(const auto early, Archive::Open(file));
  std::vector<Files> seen;
  file->observer = [&] { seen.push_back(StateOf(file->bytes())); };
  ASSERT_OK(AddAndRemove(file, "new", text_));
  std::vector<Files> expected(seen.size(), recipe_.files());
  expected.back() = new_;
  EXPECT_EQ(seen, expected);
  EXPECT_EQ(ReadFiles(*early).value_or(Files()), recipe_.files());
}

INSTANTIATE_TEST_SUITE_P(Commits, Crash, testing::Values(1, 2));

}  // namespace
}  // namespace tally::test
