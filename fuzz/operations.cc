// Every operation, on a forged archive.

#include "fuzz/harness.h"
#include "fuzz/operate.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  tally::fuzz::Operate(
      tally::fuzz::ResealedArchive(tally::fuzz::AsText(data, size)));
  return 0;
}
