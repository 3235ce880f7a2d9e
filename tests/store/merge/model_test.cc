// Random sequences of pack, add, remove, merge and compact, against a map.

#include <gtest/gtest.h>

#include <algorithm>
#include <set>
#include <sstream>

#include "absl/strings/str_cat.h"
#include "lib/search/grep/search.h"
#include "lib/search/questions/count.h"
#include "lib/store/read/archive_list.h"
#include "lib/store/recover/verify.h"
#include "tests/common/recipe.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"
#include "tests/store/merge/archives.h"

namespace tally::test {
namespace {

constexpr std::string_view kModelAlphabet = "aab\n";

uint64_t CountInTree(const Tree& tree, const std::string& pattern) {
  uint64_t count = 0;
  for (const auto& [path, text] : tree) {
    for (size_t at = text.find(pattern); at != std::string::npos;
         at = text.find(pattern, at + 1)) {
      ++count;
    }
  }
  return count;
}

std::string GrepInTree(const Tree& tree, const std::string& pattern) {
  std::string out;
  for (const auto& [path, text] : tree) {
    std::istringstream lines(text);
    int number = 1;
    for (std::string line; std::getline(lines, line); ++number) {
      if (line.find(pattern) == std::string::npos) continue;
      absl::StrAppend(&out, path, ":", number, ":", line, "\n");
    }
  }
  return out;
}

std::string GrepInArchive(const Archive& archive, const std::string& pattern) {
  std::string out;
  const auto keep = [&](std::string_view bytes) {
    out += bytes;
    return absl::OkStatus();
  };
  OutputSink sink(keep, keep);
  SearchOptions options{.sort_by_path = true};
  options.print->line_numbers = true;
  EXPECT_OK(Search(archive, Matcher::Compile({&pattern, 1}, {}).value(),
                   options, sink));
  return out;
}

uint32_t FormatOf(const ArchiveFile& file) {
  return OpenFile(file)->commit().requirements.format();
}

// An archive, and what it should hold.
struct Shelf {
  ArchiveFile file;
  Tree tree;
};

class Model {
 public:
  explicit Model(unsigned seed) : rng_(seed) {
    for (Shelf& shelf : shelves_) Pack(shelf);
  }

  void Step() {
    Shelf& shelf = shelves_[rng_() % shelves_.size()];
    const unsigned choice = rng_() % 16;
    SCOPED_TRACE(choice);
    if (choice < 9) {
      Add(shelf);
    } else if (choice < 11) {
      Remove(shelf);
    } else if (choice < 14) {
      Merge(shelf);
    } else if (choice < 15) {
      const MergeOptions options = SomeOptions();
      const uint32_t most = options.write.format.value_or(FormatOf(shelf.file));
      ASSERT_OK_AND_ASSIGN(shelf.file, MergeFiles({shelf.file}, options));
      ASSERT_LE(FormatOf(shelf.file), most);
      ExpectNothingDead(shelf);
    } else {
      Pack(shelf);
    }
    Check(shelf);
  }

 private:
  // Archives of unlike layouts and codecs meet.
  Layout SomeLayout() {
    Layout layout = Layout::Tiny();
    layout.segment_bytes <<= rng_() % 3 * 2;
    layout.segment_pieces <<= rng_() % 3;
    layout.page_runs <<= rng_() % 3 * 3;
    layout.stride_shift += rng_() % 4;
    layout.text_codec = std::array{TextCodec::kPieceTrie, TextCodec::kBest,
                                   TextCodec::kLineTrie}[rng_() % 3];
    return layout;
  }

  MergeOptions SomeOptions() {
    MergeOptions options{.write = {.layout = SomeLayout()}};
    options.write.resources.threads = 1 + rng_() % 3;
    if (rng_() % 3 == 0) options.write.resources.memory = 1;
    if (rng_() % 2 == 0) options.write.format = 1 + rng_() % 2;
    return options;
  }

  // Contents recur, whole or with more at the end.
  Tree SomeFiles() {
    Tree tree;
    for (unsigned n = rng_() % 4; n > 0; --n) {
      std::string text;
      if (rng_() % 2 == 0) text = texts_[rng_() % texts_.size()];
      if (text.empty() || rng_() % 2 == 0) {
        text += RandomText(rng_, kModelAlphabet, rng_() % 4 == 0 ? 700 : 60);
      }
      texts_.push_back(text);
      tree[absl::StrCat("dir/file", rng_() % 16)] = text;
    }
    return tree;
  }

  void Pack(Shelf& shelf) {
    shelf.tree = SomeFiles();
    shelf.file = PackTree(shelf.tree, SomeLayout());
  }

  void Add(Shelf& shelf) {
    Tree added = SomeFiles();
    AddTree(shelf.file, added, SomeLayout());
    added.merge(shelf.tree);
    shelf.tree = added;
  }

  void Remove(Shelf& shelf) {
    std::vector<std::string> paths;
    for (const auto& [path, text] : shelf.tree) {
      if (rng_() % 3 == 0) paths.push_back(path);
    }
    RemovePaths(shelf.file, paths, SomeLayout());
    for (const std::string& path : paths) shelf.tree.erase(path);
  }

  void Merge(Shelf& into) {
    MergeOptions options = SomeOptions();
    options.fast = rng_() % 4 == 0;
    if (options.fast) options.write.format.reset();
    options.on_conflict = std::array{OnConflict::kFail, OnConflict::kFirst,
                                     OnConflict::kLast}[rng_() % 3];
    std::set<std::string> reported;
    options.conflict = [&](std::string_view path) { reported.emplace(path); };
    const bool prefix = rng_() % 3 == 0;

    std::vector<ArchiveFile> files;
    Tree tree;
    std::set<std::string> conflicts;
    for (unsigned i = 0, count = 2 + rng_() % 2; i < count; ++i) {
      const Shelf& input = shelves_[rng_() % shelves_.size()];
      files.push_back(input.file);
      for (const auto& [name, text] : input.tree) {
        const std::string path = prefix ? absl::StrCat(i, "/", name) : name;
        std::string& kept = tree.emplace(path, text).first->second;
        if (kept != text) conflicts.insert(path);
        if (options.on_conflict == OnConflict::kLast) kept = text;
      }
    }
    const auto merged = MergeFiles(files, options, prefix);
    if (options.on_conflict == OnConflict::kFail && !conflicts.empty()) {
      ASSERT_TRUE(absl::IsAlreadyExists(merged.status()));
      ASSERT_EQ(reported, conflicts);
      return;
    }
    ASSERT_OK(merged);
    into = {*merged, tree};
    if (!options.fast) ExpectNothingDead(into);
  }

  static void ExpectNothingDead(const Shelf& shelf) {
    const auto archive = OpenFile(shelf.file);
    EXPECT_EQ(archive->commit().number, 1);
    for (const format::SegmentEntry& segment : archive->commit().segments) {
      EXPECT_EQ(segment.live_bytes, segment.text_bytes);
    }
  }

  void Check(const Shelf& shelf) {
    const auto archive = OpenFile(shelf.file);
    ASSERT_OK_AND_ASSIGN(const Files files, ReadFiles(*archive));
    ASSERT_EQ(files, shelf.tree);
    ASSERT_EQ(archive->commit().members, shelf.tree.size());
    ASSERT_EQ(Verify(*archive, {}).value().damage, std::vector<absl::Status>());
    const bool line_tries =
        std::ranges::count(CodecsIn(shelf.file), format::Codec::kLineTrie) > 0;
    // A later commit keeps the feature of an earlier one.
    if (line_tries || archive->commit().number == 1) {
      ASSERT_EQ(archive->commit().requirements.read_features,
                line_tries ? 1 : 0);
    }
    ASSERT_EQ(format::DecodeHeader(shelf.file->bytes()).value().requirements,
              archive->commit().requirements);
    ByteCounts counts{};
    for (const auto& [path, text] : shelf.tree) {
      for (const char byte : text) ++counts[static_cast<uint8_t>(byte)];
    }
    ASSERT_EQ(archive->commit().byte_counts, counts);

    const std::string pattern = "b" + RandomText(rng_, "ab", 5);
    const ArchiveList archives = ListOfOne(*archive);
    const std::array patterns = {std::string_view(pattern)};
    ASSERT_OK_AND_ASSIGN(const auto found,
                         CountStrings(archives, patterns, {}));
    ASSERT_EQ(found[0], CountInTree(shelf.tree, pattern)) << pattern;
    ASSERT_EQ(GrepInArchive(*archive, pattern),
              GrepInTree(shelf.tree, pattern));
  }

  std::mt19937 rng_;
  std::vector<std::string> texts_ = {""};
  std::array<Shelf, 3> shelves_;
};

TEST(Model, EveryAnswerFollowsTheLiveMembers) {
  for (int seed = 0; seed < Rounds(12); ++seed) {
    Model model(seed);
    for (int step = 0; step < 50; ++step) {
      SCOPED_TRACE(absl::StrCat("seed ", seed, ", step ", step));
      ASSERT_NO_FATAL_FAILURE(model.Step());
    }
  }
}

}  // namespace
}  // namespace tally::test
