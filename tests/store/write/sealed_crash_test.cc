#include <memory>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "format/envelope.h"
#include "lib/store/recover/verify.h"
#include "lib/store/write/key_change.h"
#include "tests/common/sealed.h"
#include "tests/common/status.h"
#include "tests/store/write/crashing_file.h"

namespace tally::test {
namespace {

constexpr auto kWriterDies = CrashingFile::Afterwards::kDead;

absl::Status AddToSealed(const std::shared_ptr<File>& file) {
  WriteOptions options = Sealed();
  options.note = {1, "again"};
  ASSIGN_OR_RETURN(const auto writer, Writer::Update(file, options));
  MemoryContent content("bandana\n");
  RETURN_IF_ERROR(writer->Put({{.path = "new"}}, content));
  return writer->Commit().status();
}

// Every attempt seals the same text at the same offsets. So if a key and a
// nonce were used twice, a frame's id and its ciphertext would come twice.
TEST(SealedCrash, ThenAnotherChangeUsesNoKeyAndNonceTwice) {
  std::mt19937 random(1);
  const std::string good = Recipe(Sealed()).File("old", "banana\n").Bytes();
  const std::string envelope_start("\x1b\0\0\0\x01\x08\0", 7);
  std::set<std::string> seen;
  const auto expect_all_new = [&](const std::string& written) {
    for (size_t at = written.find(envelope_start); at != std::string::npos;
         at = written.find(envelope_start, at + 1)) {
      const size_t id = at + envelope_start.size();
      const size_t text = at + format::kEnvelopePlace.size + sizeof(uint32_t);
      EXPECT_TRUE(seen.insert(written.substr(id, 24)).second);
      EXPECT_TRUE(seen.insert(written.substr(text, 12)).second);
    }
  };
  bool succeeded = false;
  for (int call = 0; !succeeded; ++call) {
    SCOPED_TRACE(call);
    const auto first = std::make_shared<CrashingFile>(good);
    first->FailAt(call, kWriterDies);
    succeeded = AddToSealed(first).ok();
    expect_all_new(first->offered());
    for (const std::string& left :
         {first->bytes(), first->AfterCrash(random)}) {
      const auto second = std::make_shared<CrashingFile>(left);
      ASSERT_OK(AddToSealed(second));
      expect_all_new(second->offered());
      ASSERT_OK_AND_ASSIGN(const auto archive, OpenSealed(second->bytes()));
      EXPECT_EQ(ReadFiles(*archive).value(),
                (Files{{"new", "bandana\n"}, {"old", "banana\n"}}));
      EXPECT_TRUE(Verify(*archive, {}).value().sound());
    }
  }
  EXPECT_GT(seen.size(), 200U);
}

// The parameter is where a byte is damaged to begin with: in the header, in
// either copy of the table, or in what a failed change left behind.
class KeyChangeCrash : public testing::TestWithParam<size_t> {
 protected:
  KeyChangeCrash() {
    const auto file = Recipe(Sealed()).File("a", "banana\n").file();
    doomed_ = AddKeySlot(file, FixedKey('d'), keys_).value();
    start_ = file->bytes();
    if (GetParam() < start_.size()) {
      start_[GetParam()] ^= 1;
    } else {
      start_ += "left behind";
    }
  }

  bool Opens(const std::string& bytes, char key) const {
    const auto archive = OpenBytes(bytes, {.keys = FixedKeys(key)});
    EXPECT_TRUE(archive.ok() || absl::IsUnauthenticated(archive.status()))
        << archive.status();
    return archive.ok();
  }

  // Runs `change` with a failure at each call in turn, and gives `check` what
  // crashes then leave, and whether the change had succeeded.
  template <typename Change, typename Check>
  void CrashEverywhere(const std::string& bytes, const Change& change,
                       const Check& check) {
    bool succeeded = false;
    for (int call = 0; !succeeded && !HasFailure(); ++call) {
      SCOPED_TRACE(call);
      const auto file = std::make_shared<CrashingFile>(bytes);
      file->FailAt(call, kWriterDies);
      succeeded = change(file).ok();
      ASSERT_TRUE(succeeded || file->has_failed());
      check(file->AfterCrash(random_), succeeded);
      check(file->AfterCrashInSectors(random_), succeeded);
    }
  }

  std::mt19937 random_{2};
  const OpenOptions keys_ = {.keys = FixedKeys()};
  format::KeySlot doomed_;
  std::string start_;
};

TEST_P(KeyChangeCrash, TwiceInARowLosesNoKeyAndBringsNoneBack) {
  const auto remove = [&](const std::shared_ptr<File>& file) {
    return RemoveKeySlot(file, doomed_.id(), keys_);
  };
  const auto add = [&](const std::shared_ptr<File>& file) {
    return AddKeySlot(file, FixedKey('n'), keys_);
  };
  const std::string wrapped(crypt::View(doomed_.sealed_key));
  CrashEverywhere(start_, remove, [&](const std::string& once, bool removed) {
    ASSERT_EQ(SealedFiles(once).value_or(Files()), (Files{{"a", "banana\n"}}));
    CrashEverywhere(once, add, [&](const std::string& twice, bool added) {
      EXPECT_TRUE(Opens(twice, 'k'));
      EXPECT_TRUE(!added || Opens(twice, 'n'));
      EXPECT_TRUE(!removed || twice.find(wrapped) == std::string::npos);
    });
  });
}

TEST_P(KeyChangeCrash, NorDoesACrashThatTearsTheHeader) {
  CrashEverywhere(start_, AddToSealed, [&](const std::string& left, bool) {
    EXPECT_TRUE(Opens(left, 'k') && Opens(left, 'd'));
  });
}

INSTANTIATE_TEST_SUITE_P(Damage, KeyChangeCrash,
                         testing::Values(20, 100, 6200, 1 << 20));

}  // namespace
}  // namespace tally::test
