// Each long job, watched to its end, and cancelled at calls along the way.

#include <mutex>

#include "lib/files/convert/export.h"
#include "lib/files/convert/import.h"
#include "lib/files/extract/extract.h"
#include "lib/files/pack/pack.h"
#include "lib/search/grep/search.h"
#include "lib/store/merge/merge.h"
#include "lib/store/recover/repair.h"
#include "lib/store/recover/salvage.h"
#include "lib/store/recover/verify.h"
#include "tests/common/heard.h"
#include "tests/common/recipe.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

constexpr uint32_t kWatchedSegmentBytes = 40'000;

// Says no once only, so that a job which swallows the answer is caught.
struct Onlooker final : Watcher {
  void Expect(uint64_t bytes) override {
    const std::lock_guard lock(mutex);
    expected += bytes;
  }
  bool Advance(uint64_t bytes) override {
    const std::lock_guard lock(mutex);
    done += bytes;
    longest_step = std::max(longest_step, bytes);
    outran |= done > expected;
    return ++calls != refused_call;
  }

  uint64_t refused_call = 0;
  std::mutex mutex;
  uint64_t calls = 0;
  uint64_t expected = 0;
  uint64_t done = 0;
  uint64_t longest_step = 0;
  bool outran = false;
};

class Watched : public testing::TestWithParam<int> {
 protected:
  using Job = std::function<absl::Status(const Resources&)>;

  Watched() {
    std::mt19937 random(1);
    const auto text = [&](size_t size) {
      std::string bytes(size, '\0');
      for (char& byte : bytes) byte = "abcd\n"[random() % 5];
      return bytes;
    };
    for (int i = 0; i < 6; ++i) {
      scratch_.Write("in/small/" + std::to_string(i), text(9000 + i % 2));
    }
    scratch_.Write("in/long", text(130'000));
    scratch_.Run("cp in/long in/twin && ln in/small/0 in/link");
    EXPECT_OK(PackInto(packed_, Writer::Create, {}));
    archive_ = *OpenBytes(packed_->bytes());
  }

  static WriteOptions Options(const Resources& resources) {
    return {.layout = {.segment_bytes = kWatchedSegmentBytes},
            .resources = resources};
  }

  absl::Status PackInto(const std::shared_ptr<MemoryFile>& file,
                        decltype(&Writer::Create) open,
                        const Resources& resources) {
    ASSIGN_OR_RETURN(const auto writer, open(file, Options(resources)));
    RETURN_IF_ERROR(Pack(
        {{.paths = {"in"}, .directory = scratch_.Path(), .checksum = true}},
        heard_.listener(), *writer));
    return writer->Commit().status();
  }

  // Returns how much the job did.
  uint64_t Check(const Job& job) {
    const auto run = [&](Onlooker& onlooker) {
      return job({.threads = GetParam(), .progress = Progress(&onlooker)});
    };
    Onlooker whole;
    EXPECT_OK(run(whole));
    EXPECT_EQ(whole.done, whole.expected);
    EXPECT_FALSE(whole.outran);
    EXPECT_LT(whole.longest_step, whole.done * 2 / 3);

    // With more threads, a few calls are enough to look for races.
    const uint64_t step = GetParam() == 1 ? 1 : whole.calls / 3 + 1;
    for (uint64_t call = 1; call <= whole.calls; call += step) {
      Onlooker impatient;
      impatient.refused_call = call;
      const absl::Status status = run(impatient);
      EXPECT_TRUE(absl::IsCancelled(status)) << call << ": " << status;
      if (GetParam() == 1) {
        EXPECT_LE(impatient.calls, call + 3);
      }
    }
    EXPECT_EQ(heard_.warnings + heard_.errors, "");
    return whole.done;
  }

  // The job writes an archive, which opens only if it succeeds.
  uint64_t CheckNew(
      const std::function<absl::Status(const std::shared_ptr<MemoryFile>&,
                                       const Resources&)>& job) {
    return Check([&](const Resources& resources) {
      const auto file = std::make_shared<MemoryFile>();
      absl::Status status = job(file, resources);
      EXPECT_EQ(OpenBytes(file->bytes()).ok(), status.ok());
      return status;
    });
  }

  Scratch scratch_;
  Heard heard_;
  std::shared_ptr<MemoryFile> packed_ = std::make_shared<MemoryFile>();
  std::unique_ptr<Archive> archive_;
};

TEST_P(Watched, Pack) {
  EXPECT_EQ(CheckNew([&](const auto& file, const Resources& resources) {
              return PackInto(file, Writer::Create, resources);
            }),
            130'000 + 6 * 9000 + 3);
}

TEST_P(Watched, AddLeavesTheOldArchive) {
  scratch_.Run("cd in/small && tr a e <1 >new && cat 2 >>3");
  Check([&](const Resources& resources) {
    const auto file = std::make_shared<MemoryFile>(packed_->bytes());
    absl::Status status = PackInto(file, Writer::Update, resources);
    EXPECT_EQ((*OpenBytes(file->bytes()))->commit().number, 1 + status.ok());
    return status;
  });
}

TEST_P(Watched, PiecesAreNotDoneUntilTheirSegmentIsBuilt) {
  Onlooker onlooker;
  Recipe recipe(
      Options({.threads = GetParam(), .progress = Progress(&onlooker)}));
  recipe.File("a", "banana");
  EXPECT_EQ(onlooker.done, 0);
  recipe.Commit();
  EXPECT_EQ(onlooker.done, 6);
  EXPECT_EQ(onlooker.expected, 6);
}

TEST_P(Watched, ImportCountsItsInput) {
  scratch_.Run("tar cf in.tar in");
  const std::string tar = scratch_.Path("in.tar");
  EXPECT_EQ(
      CheckNew([&](const auto& file, const Resources& resources) {
        const auto writer = *Writer::Create(file, Options(resources));
        RETURN_IF_ERROR(ImportEntries({{{tar}}}, heard_.listener(), *writer));
        return writer->Commit().status();
      }),
      ReadFile(tar).size());
}

TEST_P(Watched, Export) {
  for (const ExportFormat format : {ExportFormat::kTar, ExportFormat::kZip}) {
    Check([&](const Resources& resources) {
      MemoryFile out;
      return ExportMembers(*archive_, *archive_->catalog().All(), format,
                           resources, heard_.listener(), out);
    });
  }
}

TEST_P(Watched, Extract) {
  Check([&](const Resources& resources) {
    return ExtractMembers(*archive_, *archive_->catalog().All(),
                          {.directory = scratch_.Path("out")}, resources,
                          heard_.listener());
  });
  EXPECT_EQ(scratch_.Run("diff -r in out/in").exit_code, 0);
}

TEST_P(Watched, Merge) {
  scratch_.Run("sed -i 1s/^/x/ in/small/[1-3]");
  const auto changed = std::make_shared<MemoryFile>();
  ASSERT_OK(PackInto(changed, Writer::Create, {}));
  ASSERT_OK_AND_ASSIGN(const auto second, OpenBytes(changed->bytes()));
  const MergeInput inputs[] = {{archive_.get(), "a"}, {second.get(), "b"}};
  CheckNew([&](const auto& file, const Resources& resources) {
    return MergeArchives(inputs, file, {Options(resources)}).status();
  });
}

TEST_P(Watched, VerifyRepairAndSalvage) {
  std::string bytes = packed_->bytes();
  const format::FramePlace frame = archive_->commit().segments[0].frame;
  bytes.replace(frame.body_offset(), frame.end() - frame.body_offset(),
                frame.end() - frame.body_offset(), 'x');
  ASSERT_OK_AND_ASSIGN(const auto damaged, OpenBytes(bytes));
  for (const Archive* archive : {archive_.get(), damaged.get()}) {
    Check([&](const Resources& resources) {
      return Verify(*archive, resources).status();
    });
  }
  Check([&](const Resources& resources) {
    MemoryFile out;
    return Repair(damaged->source(), out, resources.progress).status();
  });
  CheckNew([&](const auto& file, const Resources& resources) {
    return Salvage(packed_, file, Options(resources)).status();
  });
}

TEST_P(Watched, Search) {
  const std::string pattern = "abc[ab]d";
  ASSERT_OK_AND_ASSIGN(const Matcher matcher,
                       Matcher::Compile({&pattern, 1}, {}));
  Check([&](const Resources& resources) {
    RecordingSink sink;
    return Search(*archive_, matcher, {.resources = resources}, sink).status();
  });
}

INSTANTIATE_TEST_SUITE_P(ThreadCounts, Watched, testing::Values(1, 3));

}  // namespace
}  // namespace tally::test
