#include <functional>

#include "lib/store/recover/verify.h"
#include "tests/common/recipe.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

// A file that fails at a chosen call, and knows what a crash may leave of it.
class CrashingFile final : public MemoryFile {
 public:
  enum class Afterwards { kDead, kRecovers };

  explicit CrashingFile(const std::string& bytes)
      : MemoryFile(bytes), durable_(bytes) {}

  void FailAt(int call, Afterwards afterwards) {
    calls_left_ = call;
    afterwards_ = afterwards;
  }
  bool has_failed() const { return calls_left_ < 0; }

  // Runs after every call that changes the file.
  std::function<void()> observer = [] {};

  absl::Status Write(uint64_t offset, std::string_view bytes) override {
    if (dead()) return Fault();
    const bool fails = calls_left_-- == 0;
    if (fails) bytes = bytes.substr(0, bytes.size() / 2);
    unsynced_.push_back({offset, std::string(bytes)});
    RETURN_IF_ERROR(MemoryFile::Write(offset, bytes));
    observer();
    return fails ? Fault() : absl::OkStatus();
  }

  absl::Status Truncate(uint64_t size) override {
    if (dead() || calls_left_-- == 0) return Fault();
    unsynced_.push_back({size, std::nullopt});
    RETURN_IF_ERROR(MemoryFile::Truncate(size));
    observer();
    return absl::OkStatus();
  }

  absl::Status Sync() override {
    if (dead() || calls_left_-- == 0) return Fault();
    durable_ = bytes();
    unsynced_.clear();
    return absl::OkStatus();
  }

  // What was synced, with each later change lost, whole or torn, in any order.
  std::string AfterCrash(std::mt19937& random) const {
    MemoryFile disk(durable_);
    std::vector<Change> changes = unsynced_;
    std::shuffle(changes.begin(), changes.end(), random);
    for (auto& [offset, bytes] : changes) {
      const uint32_t fate = random() % 4;
      if (fate == 0) continue;
      if (bytes && fate == 1) {
        const size_t kept = random() % (bytes->size() + 1);
        bytes = bytes->substr(0, kept) +
                RandomBytes(random, random() % 2 * (bytes->size() - kept));
      }
      EXPECT_OK(bytes ? disk.Write(offset, *bytes) : disk.Truncate(offset));
    }
    return disk.bytes();
  }

 private:
  struct Change {
    uint64_t offset;
    std::optional<std::string> bytes;  // Nothing, for a truncation.
  };

  bool dead() const { return has_failed() && afterwards_ == Afterwards::kDead; }
  absl::Status Fault() const { return SystemError(name(), EIO); }

  std::string durable_;
  std::vector<Change> unsynced_;
  int calls_left_ = 1 << 30;
  Afterwards afterwards_ = Afterwards::kDead;
};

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
  for (int round = 0; round < 400; ++round) {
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
