// Trains the pages' built-in codes, by k-means over stretches of pairs.
//
//   train_page_codes SAMPLE... > format/page_codes.inc
//
// Each sample is a file of up to 64 MiB, and all weigh the same. The codes are
// part of the format: an archive is readable only with those that wrote it.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <numeric>
#include <string>
#include <vector>

#include "format/huffman.h"
#include "format/limits.h"
#include "format/page.h"
#include "format/page_blocks.h"
#include "lib/index/segment/layout.h"
#include "lib/index/sort/rows.h"

namespace tally::format {
namespace {

constexpr uint32_t kStretchPairs = 64;
constexpr size_t kStretchesPerSample = 12000;
constexpr int kRounds = 40;

struct Stretch {
  std::vector<uint8_t> tokens;
  Pair total;
  uint32_t code = 0;
};

using Lengths = std::vector<uint8_t>;
using TokenCounts = std::array<uint64_t, kTokens>;

void AddStretches(std::span<const uint64_t> words, uint32_t rows,
                  std::vector<Stretch>& out) {
  out.emplace_back();
  Pair pair = {1, 0};
  for (uint32_t row = 0; row < rows; ++row) {
    const bool bit = (words[row / 64] >> row % 64 & 1) != 0;
    if (!bit && pair.ones != 0) {
      if (out.back().tokens.size() == kStretchPairs) out.emplace_back();
      out.back().tokens.push_back(TokenOf(pair));
      out.back().total.zeros += pair.zeros;
      out.back().total.ones += pair.ones;
      pair = {};
    }
    ++(bit ? pair.ones : pair.zeros);
  }
  if (out.back().tokens.empty()) out.pop_back();
}

// The pairs do not depend on the present codes, only on the choice of trees.
absl::Status AddSample(const char* path, std::vector<Stretch>& out) {
  const Layout layout;
  std::ifstream file(path, std::ios::binary);
  Buffer<char> text(layout.segment_bytes);
  const uint32_t size = file.read(text.data(), layout.segment_bytes).gcount();
  if (size == 0) return absl::NotFoundError("nothing to read");
  text.Shorten(size);
  const Rows rows = SortRows(std::move(text), {size}, layout.stride_shift);

  std::vector<Stretch> all;
  PageEncoder encoder(layout.page_runs, layout.block_pairs);
  for (uint32_t row = 0; row < rows.bytes.size();) {
    const EncodedPage encoded =
        encoder.Encode({rows.bytes.data(), rows.bytes.size()}, {}, row);
    row += encoded.rows;
    std::string bytes(encoded.payload);
    bytes.append(kPageSlackBytes, 0);
    ASSIGN_OR_RETURN(
        const Page page,
        Page::Parse({bytes.data(), encoded.payload.size()}, encoded.rows));
    for (uint32_t node = 0; node < page.node_count(); ++node) {
      std::vector<uint64_t> words(page.node_rows(node) / 64 + 1);
      RETURN_IF_ERROR(page.NodeBits(node, words));
      AddStretches(words, page.node_rows(node), all);
    }
  }
  const size_t kept = std::min(all.size(), kStretchesPerSample);
  for (size_t i = 0; i < kept; ++i) out.push_back(all[i * all.size() / kept]);
  return absl::OkStatus();
}

// Tries several thresholds below which a token is escaped.
Lengths BestLengths(const TokenCounts& counts) {
  const uint64_t total = std::accumulate(counts.begin(), counts.end(), 0ULL);
  Lengths best;
  uint64_t least = UINT64_MAX;
  for (const uint64_t share : {2000, 3000, 4000, 6000, 8000}) {
    TokenCounts kept = counts;
    ++kept[kEscape];
    for (uint32_t token = 0; token < kEscape; ++token) {
      if (kept[token] * share < total) {
        kept[kEscape] += std::exchange(kept[token], 0);
      }
    }
    ++kept[0];  // A complete code needs two words.
    const Lengths lengths = CodeLengths(kept, kMaxWordBits);
    uint64_t bits = 0;
    for (uint32_t token = 0; token < kTokens; ++token) {
      bits += counts[token] * TokenBits(lengths, token);
    }
    if (bits < least) {
      least = bits;
      best = lengths;
    }
  }
  return best;
}

// A grid: by the length of the runs of zeros, then of ones.
void AssignFirstCodes(std::span<Stretch> stretches) {
  constexpr uint32_t kColumns = 4;
  const auto sort_by = [](std::span<Stretch> part, uint32_t Pair::*side) {
    std::stable_sort(part.begin(), part.end(), [&](auto& a, auto& b) {
      return a.total.*side * b.tokens.size() < b.total.*side * a.tokens.size();
    });
  };
  const auto start = [&](uint32_t code) {
    return stretches.begin() + code * stretches.size() / kCodes;
  };
  sort_by(stretches, &Pair::zeros);
  for (uint32_t code = 0; code < kCodes; ++code) {
    if (code % kColumns == 0) {
      sort_by({start(code), start(code + kColumns)}, &Pair::ones);
    }
    for (Stretch& stretch : std::span(start(code), start(code + 1))) {
      stretch.code = code;
    }
  }
}

std::vector<Lengths> Train(std::span<Stretch> stretches) {
  AssignFirstCodes(stretches);
  std::vector<Lengths> codes(kCodes);
  for (int round = 0; round < kRounds; ++round) {
    std::vector<TokenCounts> counts(kCodes);
    for (const Stretch& stretch : stretches) {
      for (const uint8_t token : stretch.tokens) ++counts[stretch.code][token];
    }
    std::transform(counts.begin(), counts.end(), codes.begin(), BestLengths);
    const TokenBitsByCode costs = TabulateTokenBits(
        [&](uint32_t code) { return std::span(codes[code]); });
    for (Stretch& stretch : stretches) {
      CodeBits bits{};
      for (const uint8_t token : stretch.tokens) AddBits(costs[token], bits);
      stretch.code = std::min_element(bits.begin(), bits.end()) - bits.begin();
    }
  }
  return codes;
}

void PrintCodes(const std::vector<Lengths>& codes) {
  std::puts("// Written by tests/bench/train_page_codes.cc.");
  for (const Lengths& lengths : codes) {
    for (uint32_t token = 0; token < kTokens; ++token) {
      if (token % 64 == 0) std::putchar('"');
      std::printf("%x", lengths[token]);
      if (token % 64 == 63) std::puts(token == kEscape ? "\"," : "\"");
    }
  }
}

}  // namespace
}  // namespace tally::format

int main(int argc, char** argv) {
  std::vector<tally::format::Stretch> stretches;
  for (const char* path : std::span(argv + 1, argv + argc)) {
    const absl::Status status = tally::format::AddSample(path, stretches);
    if (!status.ok()) {
      std::fprintf(stderr, "%s: %s\n", path, status.ToString().c_str());
      return 2;
    }
  }
  if (stretches.empty()) {
    std::fputs("usage: train_page_codes SAMPLE...\n", stderr);
    return 2;
  }
  tally::format::PrintCodes(tally::format::Train(stretches));
}
