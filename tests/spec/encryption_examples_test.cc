// The test vectors in spec/encryption.md are what the library computes.

#include <gmock/gmock.h>

#include <array>
#include <numeric>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "format/envelope.h"
#include "format/key_table.h"
#include "lib/support/crypt/archive_key.h"
#include "lib/support/crypt/unlocker.h"
#include "lib/support/crypt/user_key.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

template <size_t kSize>
std::array<char, kSize> CountingUpFrom(int first) {
  std::array<char, kSize> bytes;
  std::iota(bytes.begin(), bytes.end(), static_cast<char>(first));
  return bytes;
}

class TestVectors : public testing::Test {
 protected:
  TestVectors() {
    master_.bytes = CountingUpFrom<32>(0);
    file_key_.bytes = CountingUpFrom<32>(0x20);
  }

  void ExpectGiven(std::string_view bytes) const {
    const std::string hex = absl::BytesToHexString(ToAbsl(bytes));
    EXPECT_NE(digits_.find(hex), std::string::npos) << hex;
  }

  const std::string page_ = ReadFile(SourcePath("spec/encryption.md"));
  const std::string digits_ =
      absl::StrReplaceAll(page_, {{" ", ""}, {"\n", ""}});
  crypt::SecretKey master_;
  crypt::SecretKey file_key_;
  format::KeyTable table_ = {.archive_id = CountingUpFrom<16>(0x40)};
};

TEST_F(TestVectors, OfTheKeyTable) {
  EXPECT_THAT(page_, testing::HasSubstr(crypt::UserKey::KeyText(file_key_)));
  const std::vector keys = {
      crypt::UserKey::OfPassphrase("banana", {.passes = 2, .kib = 64}).value(),
      crypt::UserKey::OfKey(file_key_)};
  for (const crypt::UserKey::Pointer& key : keys) {
    format::KeySlot slot = {key->kind(), key->cost(), CountingUpFrom<16>(0x50),
                            CountingUpFrom<24>(0x60)};
    ASSERT_OK_AND_ASSIGN(const crypt::SecretKey slot_key, key->SlotKey(slot));
    ExpectGiven(crypt::View(slot_key.bytes));
    crypt::Seal(slot_key, slot.nonce, crypt::View(master_.bytes),
                slot.sealed_key.data(), slot.Parameters());
    ExpectGiven(crypt::View(slot.sealed_key));
    table_.slots.push_back(slot);
  }
  const format::KeyTable table = crypt::ArchiveKey(master_, table_).table();
  const std::string encoded = format::EncodeKeyTable(table);
  ASSERT_EQ(encoded.size(), format::kKeyTableBytes);
  ExpectGiven(encoded.substr(1636));
  for (const crypt::UserKey::Pointer& key : keys) {
    ASSERT_OK_AND_ASSIGN(const auto opened,
                         crypt::Unlocker({key}).Unlock("a", table));
    EXPECT_EQ(opened.key->master().bytes, master_.bytes);
  }
}

TEST_F(TestVectors, OfFrames) {
  const crypt::ArchiveKey key(master_, table_);
  format::FrameSeal seal = {format::FrameKind::kCatalog,
                            CountingUpFrom<24>(0x80)};
  std::string plain;
  format::AppendRecord("banana", plain);
  ExpectGiven(crypt::View(key.FrameKey(seal, plain.size()).bytes));
  ExpectGiven(key.SealBody(seal, plain));

  seal.kind = format::FrameKind::kSegment;
  plain.assign(4097, '\0');
  const format::RecordPlace second = format::BlockPlace(1, plain.size());
  ExpectGiven(key.SealBody(seal, plain)
                  .substr(second.offset + 4, second.payload_bytes()));
}

}  // namespace
}  // namespace tally::test
