// Any bytes as an archive, damaged or forged: its header, labels, commits and
// parity, and what repair and salvage make of it.

#include "fuzz/harness.h"
#include "lib/store/read/summary.h"
#include "lib/store/recover/repair.h"
#include "lib/store/recover/survivors.h"

namespace tally::fuzz {
namespace {

void OpenEveryWay(const std::string& bytes) {
  FindSurvivors({std::make_shared<MemoryFile>(bytes)}).IgnoreError();
  test::OpenBytes(bytes, {.at = 1}).IgnoreError();
  const auto archive = test::OpenBytes(bytes);
  if (!archive.ok()) return;
  Summarize(**archive).IgnoreError();
  MemoryFile repaired;
  if (Repair((*archive)->source(), repaired).ok()) {
    Require(repaired.bytes().size() == (*archive)->end(), "repair moved bytes");
  }
}

}  // namespace
}  // namespace tally::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string bytes(tally::fuzz::AsText(data, size));
  tally::fuzz::OpenEveryWay(bytes);
  tally::fuzz::OpenEveryWay(tally::fuzz::ResealedArchive(bytes));
  return 0;
}
