#include "lib/files/common/streams.h"

#include <fcntl.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "tests/common/recipe.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"

namespace tally {
namespace {

// The content that a sketch draws, in which "_" is a byte of a hole and "0" a
// zero that is written. It comes in stretches of random lengths.
class SketchedContent final : public Content {
 public:
  SketchedContent(std::string sketch, std::mt19937& random)
      : sketch_(std::move(sketch)), random_(random) {
    std::ranges::replace(sketch_, '0', '\0');
  }

  absl::StatusOr<Stretch> Next() override {
    auto run = std::string_view(sketch_).substr(at_, 1 + random_() % 3);
    const bool hole = run.starts_with('_');
    run = run.substr(0, hole ? run.find_first_not_of('_') : run.find('_'));
    at_ += run.size();
    return hole ? Stretch{{}, run.size()} : Stretch{run};
  }

 private:
  std::string sketch_;
  std::mt19937& random_;
  size_t at_ = 0;
};

std::string Filled(std::string sketch) {
  std::ranges::replace(sketch, '_', '0');
  return sketch;
}

TEST(Compare, AgreesWithComparingSketches) {
  std::mt19937 random(2);
  for (int round = 0; round < 5000; ++round) {
    const std::string a = test::RandomText(random, "_0x", 4);
    const std::string b = test::RandomText(random, "_0x", 4);
    Sameness expected = Sameness::kDifferent;
    if (Filled(a) == Filled(b)) expected = Sameness::kSameBytes;
    if (a == b) expected = Sameness::kIdentical;
    SketchedContent left(a, random);
    SketchedContent right(b, random);
    ASSERT_OK_AND_ASSIGN(const Sameness sameness, Compare(left, right));
    ASSERT_EQ(sameness, expected) << a << " and " << b;
  }
}

TEST(DenseContent, FillsHoles) {
  std::mt19937 random(3);
  SketchedContent sparse("__x___0x_", random);
  DenseContent dense(sparse);
  SketchedContent expected("00x0000x0", random);
  EXPECT_EQ(Compare(dense, expected).value(), Sameness::kIdentical);
}

TEST(FileContent, ReadsBackTheHolesThatWereWritten) {
  const test::Scratch scratch;
  std::mt19937 random(4);
  for (const std::string_view blocks : {"_", "x", "_x", "x_", "x_x", "_x_x_"}) {
    std::string sketch;
    for (const char block : blocks) sketch.append(4096, block);
    const Descriptor fd(
        open(scratch.Path(blocks).c_str(), O_CREAT | O_RDWR, 0600));
    SketchedContent written(sketch, random);
    ASSERT_OK(WriteContent(written, fd.get(), blocks));

    const auto open_file = [&] {
      return FileContent(fd.get(), blocks, sketch.size(),
                         FileContent::Holes::kSeek);
    };
    FileContent file = open_file();
    SketchedContent expected(sketch, random);
    const Sameness sameness = Compare(file, expected).value();
    if (sameness == Sameness::kSameBytes) GTEST_SKIP() << "no 4 KiB holes here";
    EXPECT_EQ(sameness, Sameness::kIdentical) << blocks;
    EXPECT_EQ(open_file().CountData(), std::ranges::count(sketch, 'x'));
  }
}

}  // namespace
}  // namespace tally
