#include "format/page_codes.h"

#include <string_view>

#include "format/huffman.h"

namespace tally::format {
namespace {

// For each code, the length of each token's word as a hex digit.
constexpr std::string_view kTrainedLengths[kCodes] = {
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
    for (uint32_t token = 0; token < kTokens; ++token) {
      const char digit = kTrainedLengths[i][token];
      codes[i].lengths[token] = digit <= '9' ? digit - '0' : digit - 'a' + 10;
    }
    AssignCodeWords(codes[i].lengths, codes[i].words);
  }
  return codes;
}();

constexpr std::array<PairTable, kCodes> kPairTables = [] {
  std::array<PairTable, kCodes> tables{};
  for (uint32_t i = 0; i < kCodes; ++i) {
    for (uint32_t token = 0; token < kTokens; ++token) {
      const uint32_t length = kPairCodes[i].lengths[token];
      if (length == 0) continue;
      const uint32_t bits = length + kTokenShapes[token].extra_bits;
      for (uint32_t window = kPairCodes[i].words[token];
           window < 1 << kMaxWordBits; window += 1 << length) {
        tables[i].bits[window] = bits;
        tables[i].tokens[window] = token;
      }
    }
  }
  return tables;
}();

}  // namespace tally::format
