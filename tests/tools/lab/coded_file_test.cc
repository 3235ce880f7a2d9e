#include <set>

#include "format/bytes.h"
#include "tests/tools/lab/support.h"

namespace tally::lab {
namespace {

constexpr std::string_view kSeaShells = "she sells sea shells by the sea shore";

std::string Sealed(std::string file) {
  SealFile(file);
  return file;
}

std::string Forged(std::string_view method, uint64_t size,
                   std::string_view bits) {
  std::string file = "TLAB\x01";
  format::PutString(method, file);
  format::PutVarint(size, file);
  return Sealed(file.append(8, '\0').append(bits).append(8, '\0'));
}

TEST(Methods, EachListedNameIsFoundOnceAndHasItsKind) {
  std::set<std::string> names;
  for (const MethodInfo& info : ListMethods()) {
    EXPECT_TRUE(names.insert(info.name).second) << info.name;
    ASSERT_OK_AND_ASSIGN(const NamedMethod found, FindMethod(info.name));
    EXPECT_EQ(found.info.summary, info.summary);
    EXPECT_EQ(found.GetCoder().ok(), info.kind != Kind::kMeasure) << info.name;
  }
}

TEST(Methods, BadNamesAreNotFound) {
  for (const char* name :
       {"", "eah", "eah0", "eah01", "eah-1", "eah1x", "shan65", "shan16-k",
        "eah99999999999", "decrementing-huffman-back1,",
        "decrementing-huffman-back1,2,3,4,5,6,7,8"}) {
    EXPECT_TRUE(absl::IsNotFound(FindMethod(name).status())) << name;
  }
  EXPECT_EQ(FindMethodIn("camzip", "huffman")->info.name, "huffman-camzip");
  EXPECT_FALSE(FindMethodIn("acri", "huffman").ok());
}

TEST(CodedFile, AnyChangedByteOrCutIsAnError) {
  const std::string good = Encoded("huffman", kSeaShells);
  for (size_t i = 0; i < good.size(); ++i) {
    std::string bad = good;
    bad[i] ^= 1;
    EXPECT_FALSE(DecodeFile(bad).ok()) << i;
    EXPECT_FALSE(DecodeFile(good.substr(0, i)).ok()) << i;
  }
  EXPECT_FALSE(DecodeFile(good + '\0').ok());
}

TEST(CodedFile, TellsForeignNewerAndDamagedApart) {
  std::string file = Encoded("huffman", kSeaShells);
  EXPECT_TRUE(absl::IsInvalidArgument(DecodeFile(kSeaShells).status()));
  file[4] = 2;
  EXPECT_TRUE(absl::IsDataLoss(DecodeFile(file).status()));
  EXPECT_TRUE(absl::IsUnimplemented(DecodeFile(Sealed(file)).status()));
  EXPECT_TRUE(absl::IsUnimplemented(DecodeFile(Forged("lzw", 0, "")).status()));
  EXPECT_FALSE(DecodeFile(Forged("entropy", 0, "")).ok());
}

TEST(CodedFile, AForgedChecksumNeverGivesAnotherText) {
  for (const std::string& method : GeneralCoders()) {
    const std::string good = Encoded(method, kSeaShells);
    const std::string text = DecodeFile(good).value();
    for (size_t i = 6 + method.size(); i < good.size() - 8; ++i) {
      std::string bad = good;
      bad[i] ^= static_cast<char>(1 << i % 7);
      EXPECT_EQ(DecodeFile(Sealed(bad)).value_or(text), text) << method;
    }
  }
}

TEST(CodedFile, RandomBitsAreDamage) {
  std::mt19937 random(3);
  for (const std::string& method : GeneralCoders()) {
    for (int round = 0; round < 10; ++round) {
      std::string bits(random() % 200, '\0');
      for (char& byte : bits) byte = static_cast<char>(random());
      const auto text = DecodeFile(Forged(method, random() % 3000, bits));
      EXPECT_TRUE(absl::IsDataLoss(text.status())) << method;
    }
  }
}

TEST(CodedFile, AClaimedSizeIsLimited) {
  EXPECT_TRUE(absl::IsResourceExhausted(
      DecodeFile(Forged("counting-trie", kMaxTextBytes, "x")).status()));
  EXPECT_TRUE(absl::IsDataLoss(
      DecodeFile(Forged("huffman", kMaxTextBytes + 1, "x")).status()));
  const std::string file = Encoded("huffman", kSeaShells);
  EXPECT_FALSE(DecodeFile(file, {kSeaShells.size() - 1}).ok());
  EXPECT_OK(DecodeFile(file, {kSeaShells.size()}));
}

TEST(CodedFile, MeasuredSizesAddUpToTheFile) {
  for (const std::string& method : GeneralCoders()) {
    const double size = Encoded(method, kSeaShells).size();
    EXPECT_EQ(MeasuredNumber(method, kSeaShells, "file_bytes"), size);
    const double wrapping = 4 + 1 + 1 + method.size() + 1 + 8 + 8;
    EXPECT_NEAR(MeasuredNumber(method, kSeaShells, "bytes") +
                    MeasuredNumber(method, kSeaShells, "header_bits") / 8,
                size - wrapping, 0.9)
        << method;
  }
}

}  // namespace
}  // namespace tally::lab
