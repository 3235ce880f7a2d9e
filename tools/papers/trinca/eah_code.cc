#include "tools/papers/trinca/eah_code.h"

#include <algorithm>

#include "lib/support/base/parallel.h"
#include "tools/papers/core/huffman.h"

namespace tally::lab {
namespace {

void CountContexts(std::string_view text, size_t order, EahCode& code) {
  if (text.size() <= order) return;
  code.followers = AlphabetOf(HistogramOf(text.substr(order)));
  if (order == 1) {
    code.leaders = AlphabetOf(HistogramOf(text.substr(0, text.size() - 1)));
  }
  ContextNumbers numbers;
  NumberLeaders(code.leaders, numbers);
  code.contexts.resize(code.leaders.size());
  code.context_of.reserve(text.size() - order);
  for (size_t i = order; i < text.size(); ++i) {
    const uint32_t number = numbers.Of(text.substr(i - order, order));
    if (number == code.contexts.size()) code.contexts.emplace_back();
    CountFollower(static_cast<uint8_t>(text[i]),
                  code.contexts[number].followers);
    code.context_of.push_back(number);
  }
}

}  // namespace

absl::StatusOr<EahCode> EahCode::Of(std::string_view text, size_t order,
                                    int threads) {
  EahCode code;
  CountContexts(text, order, code);
  RETURN_IF_ERROR(ParallelFor(code.contexts.size(), threads, [&](size_t i) {
    Followers& counts = code.contexts[i].followers;
    std::sort(counts.begin(), counts.end(),
              [](SymbolCount a, SymbolCount b) { return a.symbol < b.symbol; });
    code.contexts[i].code = HuffmanTree(counts).Table();
    return absl::OkStatus();
  }));
  for (const EahContext& context : code.contexts) {
    for (const auto& [byte, word] : context.code) {
      if (word.length > 0) code.codewords.push_back(word);
      code.longest = std::max(code.longest, word.length);
    }
  }
  return code;
}

void NumberLeaders(const std::vector<uint8_t>& leaders,
                   ContextNumbers& numbers) {
  for (const uint8_t& byte : leaders) {
    numbers.Of({reinterpret_cast<const char*>(&byte), 1});
  }
}

}  // namespace tally::lab
