// An encrypted archive. The input is a few edits, and then its clear form.
//
// First, a forger who has the key: the mutated key table, envelopes and plain
// bodies reach their decoders. Then one who has not: the edits change the
// stored bytes, and must change no answer.

#include <memory>
#include <string>
#include <string_view>

#include "format/bytes.h"
#include "fuzz/clear_form.h"
#include "fuzz/harness.h"
#include "fuzz/operate.h"
#include "lib/store/recover/repair.h"
#include "lib/store/recover/survivors.h"
#include "lib/store/recover/verify.h"
#include "tests/common/sealed.h"

namespace tally::fuzz {
namespace {

// Each edit is a 16-bit offset, and a byte to XOR there.
std::string Edited(std::string bytes, std::string_view edits) {
  for (; !edits.empty(); edits.remove_prefix(3)) {
    bytes[format::Load<uint16_t>(edits.data()) % bytes.size()] ^= edits[2];
  }
  return bytes;
}

void ReadEdited(const std::string& good, const std::string& bad) {
  const auto file = std::make_shared<MemoryFile>(bad);
  MemoryFile repaired;
  Repair(file, repaired).IgnoreError();
  RepairFromCopy(file, std::make_shared<MemoryFile>(good), repaired)
      .IgnoreError();
  VerifyStoredBytes(file).IgnoreError();

  const auto before = test::OpenSealed(good);
  if (!before.ok() || !IsSmall(**before)) return;
  FindSurvivors({file, nullptr, (*before)->key()}).IgnoreError();
  const auto after = test::OpenSealed(bad);
  // The header may have been led to an earlier commit.
  if (!after.ok() || (*after)->end() != (*before)->end()) return;
  const auto files = test::ReadFiles(**before);
  const auto edited_files = test::ReadFiles(**after);
  Require(!files.ok() || !edited_files.ok() || *files == *edited_files,
          "an edit without the key changed a member");
}

}  // namespace
}  // namespace tally::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace fuzz = tally::fuzz;
  if (size < fuzz::kEditBytes) return 0;
  const std::string_view input = fuzz::AsText(data, size);
  const std::string good = fuzz::EncryptedFrom(input.substr(fuzz::kEditBytes));
  fuzz::Operate(good, tally::test::FixedKeys());
  const std::string bad = fuzz::Edited(good, input.substr(0, fuzz::kEditBytes));
  fuzz::ReadEdited(good, bad);
  fuzz::ReadEdited(good, fuzz::ResealedArchive(bad));
  return 0;
}
