// Every release opens the archives that an earlier one wrote.

#include <gmock/gmock.h>
#include <sys/stat.h>

#include <cstdint>
#include <filesystem>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "lib/support/crypt/unlocker.h"
#include "tests/common/recipe.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"
#include "tests/spec/listing.h"

namespace tally::test {
namespace {

namespace fs = std::filesystem;

const std::string kGolden = SourcePath("tests/golden/");

// The archives that need no mending, as FOLDER/NAME.
std::set<std::string> SoundArchives(const std::string& folder) {
  std::set<std::string> names;
  for (const fs::path& path : fs::directory_iterator(kGolden + folder)) {
    if (path.extension() == ".tly") names.insert(folder / path.stem());
  }
  names.erase("v1/damaged");
  return names;
}

std::string OutputOf(const Scratch& scratch, const std::string& script) {
  const Outcome outcome = scratch.Run(script);
  EXPECT_EQ(outcome.exit_code, 0) << script << ": " << outcome.err;
  return outcome.out;
}

size_t CountByScanning(const State& state, const std::string& pattern) {
  size_t count = 0;
  for (const auto& [path, item] : state) {
    for (size_t at = item.bytes.find(pattern); at != std::string::npos;
         at = item.bytes.find(pattern, at + 1)) {
      ++count;
    }
  }
  return count;
}

// As grep -a -n.
std::string GrepByScanning(const State& state, const std::string& pattern) {
  std::string output;
  for (const auto& [path, item] : state) {
    int number = 0;
    for (const absl::string_view line : absl::StrSplit(item.bytes, '\n')) {
      ++number;
      if (!absl::StrContains(line, pattern)) continue;
      absl::StrAppend(&output, path, ":", number, ":", line, "\n");
    }
  }
  return output;
}

bool IsExtracted(const Member& member) {
  for (const absl::string_view part : absl::StrSplit(member.path, '/')) {
    if (part.empty() || part == "." || part == "..") return false;
  }
  return member.type != MemberType::kCharacterDevice &&
         member.type != MemberType::kBlockDevice;
}

void ExpectOnDisk(const Item& item, const std::string& path) {
  constexpr mode_t kTypes[] = {S_IFREG, S_IFDIR, S_IFLNK, S_IFIFO};
  const Member& member = item.member;
  SCOPED_TRACE(path);
  struct stat status;
  ASSERT_EQ(lstat(path.c_str(), &status), 0);
  ASSERT_EQ(status.st_mode & S_IFMT, kTypes[static_cast<size_t>(member.type)]);
  if (std::in_range<int32_t>(member.mtime.seconds)) {
    EXPECT_EQ(status.st_mtim.tv_sec, member.mtime.seconds);
  }
  if (member.type == MemberType::kSymlink) {
    EXPECT_EQ(fs::read_symlink(path).string(), member.extras->link_target);
    return;
  }
  EXPECT_EQ(status.st_mode & ACCESSPERMS, member.mode & ACCESSPERMS);
  if (member.link_group != 0) {
    EXPECT_GT(status.st_nlink, 1U);
  }
  if (member.type == MemberType::kFile) {
    fs::permissions(path, fs::perms::owner_read, fs::perm_options::add);
    EXPECT_TRUE(ReadFile(path) == item.bytes);
    fs::permissions(path, static_cast<fs::perms>(status.st_mode & ALLPERMS));
  }
}

// How to open an archive that has a key file or a passphrase beside it.
struct GoldenKey {
  explicit GoldenKey(const std::string& name) {
    const std::string key = kGolden + name + ".key";
    const std::string passphrase = kGolden + name + ".passphrase";
    crypt::UserKey::Pointer user;
    if (fs::exists(key)) {
      flag = " --key-file '" + key + "'";
      user = crypt::UserKey::OfKeyText(ReadFile(key)).value();
    } else if (fs::exists(passphrase)) {
      flag = " --passphrase-file '" + passphrase + "'";
      const std::string line = ReadFile(passphrase);
      user =
          crypt::UserKey::OfPassphrase(line.substr(0, line.size() - 1), {1, 8})
              .value();
    }
    if (user) keys = std::make_shared<crypt::Unlocker>(std::vector{user});
  }

  std::string flag;  // For both decoders.
  std::shared_ptr<crypt::Unlocker> keys;
};

// A copy of one archive, as a.tly.
class Golden : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    const std::string bytes = ReadFile(kGolden + GetParam() + ".tly");
    scratch_.Write("a.tly", bytes);
    listings_ = ReadFile(kGolden + GetParam() + ".txt");
    first_ = std::stoul(listings_.substr(sizeof "# commit"));
    // The listings vouch for the states, which the tests then rely on.
    for (const std::string& listing : SplitListings(listings_)) {
      ASSERT_OK_AND_ASSIGN(
          const auto archive,
          OpenBytes(bytes, {.at = first_ + states_.size(), .keys = key_.keys}));
      ASSERT_OK_AND_ASSIGN(State state, ReadState(*archive));
      ASSERT_EQ(Listing(state), listing);
      states_.push_back(std::move(state));
    }
    ASSERT_EQ(OpenBytes(bytes, {.keys = key_.keys}).value()->commit().number,
              first_ + states_.size() - 1);
  }

  // Runs a command on the commit that states_[index] tells of.
  std::string At(size_t index, const std::string& command) const {
    return OutputOf(scratch_,
                    absl::StrCat("tally ", command, " --at ", first_ + index,
                                 " a.tly", key_.flag));
  }

  void ExpectLatest(const State& state) const {
    OutputOf(scratch_, "tally verify a.tly" + key_.flag);
    ASSERT_OK_AND_ASSIGN(const auto archive, OpenBytes(scratch_.Read("a.tly"),
                                                       {.keys = key_.keys}));
    ASSERT_OK_AND_ASSIGN(const State found, ReadState(*archive));
    EXPECT_EQ(Listing(found), Listing(state));
    EXPECT_THAT(SplitListings(RunDecoder(scratch_, "a.tly" + key_.flag).out),
                testing::ElementsAre(Listing(state)));
  }

  const GoldenKey key_{GetParam()};
  Scratch scratch_;
  std::string listings_;
  size_t first_ = 1;  // The number of the first state.
  std::vector<State> states_;
};

TEST_P(Golden, OpensInTheSecondDecoder) {
  const Outcome outcome = RunDecoder(scratch_, "--history a.tly" + key_.flag);
  EXPECT_EQ(outcome.out, listings_) << outcome.err;
}

TEST_P(Golden, VerifiesAndLists) {
  for (size_t i = 0; i < states_.size(); ++i) {
    At(i, "verify");
    std::string paths;
    for (const auto& [path, item] : states_[i]) paths += path + '\0';
    EXPECT_EQ(At(i, "list -0"), paths);
  }
}

TEST_P(Golden, Extracts) {
  for (size_t i = 0; i < states_.size(); ++i) {
    const Outcome outcome = scratch_.Run(
        absl::StrCat("tally extract -p --no-same-owner --no-xattrs a.tly --at ",
                     first_ + i, " -C ", i, key_.flag));
    // 1 tells of a device that was left out, and 2 of a refused path.
    EXPECT_EQ(outcome.exit_code == 2, GetParam() == "v1/paths") << outcome.err;
    for (const auto& [path, item] : states_[i]) {
      if (!IsExtracted(item.member)) continue;
      ExpectOnDisk(item, scratch_.Path(absl::StrCat(i, "/", path)));
    }
  }
}

TEST_P(Golden, CountsAndGreps) {
  for (size_t i = 0; i < states_.size(); ++i) {
    const State& state = states_[i];
    std::string patterns;
    std::string counts;
    for (const std::string pattern : {"a", "ana", "e ban", "stts", "\xFF"}) {
      absl::StrAppend(&patterns, pattern, "\n");
      absl::StrAppend(&counts, CountByScanning(state, pattern), "\n");
    }
    scratch_.Write("patterns", patterns);
    EXPECT_EQ(At(i, "count -f patterns"), counts);
    EXPECT_EQ(At(i, "count $'a\\nb'"),
              absl::StrCat(CountByScanning(state, "a\nb"), "\n"));

    const std::string lines = GrepByScanning(state, "ba");
    for (const char* way : {"coded", "expanded", "decoded", "scan"}) {
      const Outcome outcome = scratch_.Run(
          absl::StrCat("tally grep -UanH --sort path ba a.tly --way ", way,
                       " --at ", first_ + i, key_.flag));
      EXPECT_EQ(outcome.exit_code, lines.empty() ? 1 : 0) << outcome.err;
      EXPECT_TRUE(outcome.out == lines) << way << ", commit " << first_ + i;
    }
  }
}

TEST_P(Golden, CanBeAddedToAndCompacted) {
  State state = states_.back();
  for (const auto& [path, bytes] :
       Files{{"new", "a new line\n"}, {"new-twin", "banana\n"}}) {
    scratch_.Write(path, bytes);
    state[path] = {{.path = path, .mode = 0644}, bytes};
  }
  OutputOf(scratch_,
           "chmod 644 new*; SOURCE_DATE_EPOCH=0 tally add --reproducible a.tly "
           "new*" +
               key_.flag);
  ExpectLatest(state);
  At(0, "verify");
  OutputOf(scratch_, "tally compact a.tly" + key_.flag);
  ExpectLatest(state);
}

std::string NameOfArchive(const testing::TestParamInfo<std::string>& test) {
  return fs::path(test.param).filename();
}

INSTANTIATE_TEST_SUITE_P(V1, Golden, testing::ValuesIn(SoundArchives("v1")),
                         NameOfArchive);
INSTANTIATE_TEST_SUITE_P(V2, Golden, testing::ValuesIn(SoundArchives("v2")),
                         NameOfArchive);

TEST(GoldenText, IsSearchedInEachEncoding) {
  EXPECT_EQ(OutputOf(Scratch(), "tally grep --sort path -o 'ban\u00E1na' '" +
                                    kGolden + "v1/contents.tly'"),
            "c/utf-16-be:ban\u00E1na\n"
            "c/utf-16-le:ban\u00E1na\n"
            "c/utf-8:ban\u00E1na\n");
}

TEST(GoldenLogs, AreContinued) {
  const Scratch scratch;
  scratch.Write("a.tly", ReadFile(kGolden + "v2/collected.tly"));
  EXPECT_EQ(OutputOf(scratch, R"(set -e
    { tally cat a.tly app.log.2024-03-06T000000Z; echo more; } >app.log
    echo more | tally collect a.tly app.log - --name journal
    tally grep --sort path -n more a.tly)"),
            "app.log.2024-03-06T000000Z:252:more\njournal:2:more\n");
}

TEST(GoldenNotes, NameTheirCommits) {
  for (const char* name : {"labelled", "kept"}) {
    EXPECT_EQ(
        OutputOf(Scratch(), absl::StrCat("a='", kGolden, "v2/", name, R"(.tly'
      tally cat --at v1.0 "$a" edited
      tally log --json "$a" | grep -o '"time":[-0-9]*')")),
        "a bandana\nand a banana\n\"time\":-86400\n\"time\":1700000000\n");
  }
}

TEST(GoldenSpans, RuleOutNoLineOfTheirTimes) {
  EXPECT_EQ(
      OutputOf(Scratch(), "a='" + kGolden + R"(v2/times.tly'
    within() { tally grep --timezone UTC --since $1 --until $2 -l . "$a"; }
    within 1968-02-29 1968-03-01
    within 1969-12-31T23:59 1970-01-01
    within 2024-03-01 2024-03-02
    within 2024-03-05T13:30 2024-03-05T13:31
    within 2024-03-05T14:30 2024-03-05T14:31
    within 2024-03-06 2024-03-07
    within 2024-03-07 2024-03-08)"),
      "t/syslog\nt/json\nt/without-spans\nt/access\nt/cut\nt/a\nt/stored\n");
}

TEST(GoldenDamage, IsMendedFromParity) {
  const std::string damaged = ReadFile(kGolden + "v1/damaged.tly");
  ASSERT_OK_AND_ASSIGN(const auto archive, OpenBytes(damaged));
  ASSERT_OK_AND_ASSIGN(const State state, ReadState(*archive));
  EXPECT_THAT(SplitListings(ReadFile(kGolden + "v1/damaged.txt")),
              testing::ElementsAre(Listing(state)));

  const Scratch scratch;
  scratch.Write("a.tly", damaged);
  EXPECT_EQ(RunDecoder(scratch, "a.tly").exit_code, 2);
  EXPECT_THAT(scratch.Run("tally verify a.tly").err,
              testing::HasSubstr("'tally repair' can mend it"));
  OutputOf(scratch, "tally repair a.tly");
  EXPECT_TRUE(scratch.Read("a.tly") == ReadFile(kGolden + "v1/packed.tly"));
}

TEST(GoldenFiles, HaveNotChanged) {
  for (const char* folder : {"v1", "v2"}) {
    EXPECT_EQ(OutputOf(Scratch(), "cd '" + kGolden + folder +
                                      "' && LC_ALL=C && sha256sum *.tly *.txt"),
              ReadFile(kGolden + folder + "/SHA256SUMS"));
  }
}

TEST(GoldenFiles, AreListedAsTheirRecipesSay) {
  for (const char* folder : {"v1", "v2"}) {
    OutputOf(Scratch(), absl::StrCat("golden_recipes ", folder,
                                     " && diff <(cat *.txt) <(cd '", kGolden,
                                     folder, "' && cat *.txt) >&2"));
  }
}

}  // namespace
}  // namespace tally::test
