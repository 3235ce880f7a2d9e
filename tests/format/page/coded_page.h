// Rows to test pages on, and pages that own their bytes.

#pragma once

#include <cstdint>
#include <random>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/cpu.h"
#include "format/page.h"

namespace tally::format {

using Symbols = std::vector<Symbol>;

template <typename Check>
void ForEachIsa(Check check) {
  const Isa usual = ActiveIsa();
  for (const Isa isa : AvailableIsas()) {
    UseIsa(isa);
    check();
  }
  UseIsa(usual);
}

// Runs of a few or of all symbols, even or skewed, short or of every class.
inline Symbols RandomSymbols(std::mt19937& random, uint32_t runs) {
  constexpr uint32_t kAlphabets[] = {1, 2, 3, 5, 20, kSymbols};
  const uint32_t alphabet = kAlphabets[random() % std::size(kAlphabets)];
  const uint32_t first = random() % 2 ? random() : kEndMarker;
  const bool skewed = random() % 2;
  const uint32_t widths = 1 + random() % 7;
  Symbols symbols;
  for (uint32_t i = 0; i < runs; ++i) {
    const uint32_t choices = skewed ? 1 + random() % alphabet : alphabet;
    const uint32_t width = random() % (random() % 200 == 0 ? 13 : widths);
    const Symbol symbol = (first % kSymbols + random() % choices) % kSymbols;
    symbols.insert(symbols.end(), 1 + random() % (1 << width), symbol);
  }
  return symbols;
}

// Symbols as the codec takes and gives them.
struct PlainRows {
  explicit PlainRows(std::span<const Symbol> symbols) {
    for (const Symbol symbol : symbols) {
      if (symbol == kEndMarker) end_rows.push_back(bytes.size());
      bytes.push_back(symbol == kEndMarker ? 0 : symbol);
    }
  }

  std::vector<uint8_t> bytes;
  std::vector<uint32_t> end_rows;
};

// A payload with no more slack than is due, so that ASan sees any excess.
class CodedPage {
 public:
  CodedPage(std::string_view payload, uint32_t rows)
      : bytes_(payload.size() + kPageSlackBytes, '\xff'), rows_(rows) {
    payload.copy(bytes_.data(), payload.size());
  }

  absl::StatusOr<Page> Parse() const {
    return Page::Parse({bytes_.data(), bytes_.size() - kPageSlackBytes}, rows_);
  }

 private:
  std::vector<char> bytes_;
  uint32_t rows_;
};

inline absl::StatusOr<Symbols> DecodeSymbols(const Page& page) {
  constexpr uint32_t kFirstRow = 1000;
  std::vector<uint8_t> bytes(page.rows());
  std::vector<uint32_t> end_rows = {7};
  std::vector<uint64_t> scratch;
  ASSIGN_OR_RETURN(SymbolCounts counts,
                   page.Decode(bytes, kFirstRow, end_rows, scratch));
  Symbols symbols(bytes.begin(), bytes.end());
  for (const uint32_t row : std::span(end_rows).subspan(1)) {
    symbols.at(row - kFirstRow) += kEndMarker;
  }
  for (const Symbol symbol : symbols) --counts.at(symbol);
  if (counts != SymbolCounts{}) return absl::InternalError("wrong counts");
  return symbols;
}

// The first page of `symbols`.
inline std::string FirstPayload(const Symbols& symbols, uint32_t block_pairs) {
  const PlainRows rows(symbols);
  return std::string(PageEncoder(UINT32_MAX, block_pairs)
                         .Encode(rows.bytes, rows.end_rows, 0)
                         .payload);
}

}  // namespace tally::format
