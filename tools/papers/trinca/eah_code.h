// The code that EAHn builds (Trincă §3): a Huffman code for the followers of
// each context of n bytes. A context with one follower needs no bits.

#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "tools/papers/core/contexts.h"
#include "tools/papers/core/counts.h"
#include "tools/papers/core/prefix_code.h"

namespace tally::lab {

struct EahContext {
  std::vector<SymbolCount> followers;  // In the order of their bytes.
  CodeTable code;
};

struct EahCode {
  // Builds the contexts' codes on `threads` threads (§7).
  static absl::StatusOr<EahCode> Of(std::string_view text, size_t order,
                                    int threads);

  // For order 1, in the order of their bytes; otherwise as first met.
  std::vector<EahContext> contexts;
  std::vector<uint32_t> context_of;  // For each byte after the first n.

  std::vector<uint8_t> leaders;    // For order 1, the contexts' bytes.
  std::vector<uint8_t> followers;  // The bytes that follow some context.

  std::vector<Codeword> codewords;  // The paper's Y: all but the empty ones.
  int longest = 0;                  // Its MAXLC.
};

// Numbers that start with `leaders`, as EahCode's contexts do. They keep views
// of `leaders`.
void NumberLeaders(const std::vector<uint8_t>& leaders,
                   ContextNumbers& numbers);

}  // namespace tally::lab
