#include "format/page_codes.h"

#include <string_view>

#include "format/huffman.h"

namespace tally::format {
namespace {

struct TrainedCode {
  int8_t zeros_scale;
  int8_t ones_scale;
  std::string_view lengths;  // A hex digit for each token.
};

constexpr TrainedCode kTrainedCodes[kCodes] = {
#include "format/page_codes.inc"
};

}  // namespace

constexpr std::array<TokenShape, kTokens> kTokenShapes = [] {
  std::array<TokenShape, kTokens> shapes{};
  for (uint32_t token = 0; token < kEscape; ++token) {
    const uint32_t zeros = token / kClasses;
    const uint32_t ones = token % kClasses;
    shapes[token] = {
        kClassBase[zeros], kClassBase[ones], kClassExtraBits[zeros],
        kClassExtraBits[ones],
        static_cast<uint16_t>(kClassExtraBits[zeros] + kClassExtraBits[ones])};
  }
  return shapes;
}();

constexpr std::array<uint8_t, kClassBase.back() + 1> kClassOfRun = [] {
  std::array<uint8_t, kClassBase.back() + 1> classes{};
  for (uint32_t i = 0; i < kClasses; ++i) {
    std::fill(&classes[kClassBase[i]], &classes[kClassBase[i + 1]], i);
  }
  classes.back() = kEscape;
  return classes;
}();

constexpr std::array<PairCode, kCodes> kPairCodes = [] {
  std::array<PairCode, kCodes> codes{};
  for (uint32_t i = 0; i < kCodes; ++i) {
    const TrainedCode& trained = kTrainedCodes[i];
    for (uint32_t token = 0; token < kTokens; ++token) {
      const char digit = trained.lengths[token];
      codes[i].lengths[token] = digit <= '9' ? digit - '0' : digit - 'a' + 10;
    }
    AssignCodeWords(codes[i].lengths, codes[i].words);
    codes[i].zeros_scale = trained.zeros_scale;
    codes[i].ones_scale = trained.ones_scale;
  }
  return codes;
}();

constexpr std::array<PairTable, kCodes> kPairTables = [] {
  std::array<PairTable, kCodes> tables{};
  for (uint32_t i = 0; i < kCodes; ++i) {
    for (uint32_t token = 0; token < kTokens; ++token) {
      const uint32_t length = kPairCodes[i].lengths[token];
      if (length == 0) continue;
      const PairLookup lookup = {
          static_cast<uint8_t>(length + kTokenShapes[token].extra_bits),
          static_cast<uint8_t>(token)};
      for (uint32_t window = kPairCodes[i].words[token];
           window < 1 << kMaxWordBits; window += 1 << length) {
        tables[i][window] = lookup;
      }
    }
  }
  return tables;
}();

}  // namespace tally::format
