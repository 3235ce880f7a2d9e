// The entropy of order 0, against which the handout sets each coder (§4).

#include "tools/papers/core/coder.h"
#include "tools/papers/core/counts.h"

namespace tally::lab {
namespace {

absl::Status DescribeEntropy(const Settings&, std::string_view text,
                             Quantities& out) {
  const Histogram counts = HistogramOf(text);
  const double bits = EntropyBits(counts);
  out.AddDecimal("h0_bits_per_byte", text.empty() ? 0 : bits / text.size(), 6);
  out.AddDecimal("total_bits", bits, 1);
  out.Add("distinct_bytes", AlphabetOf(counts).size());
  return absl::OkStatus();
}

}  // namespace

MethodPtr MakeEntropy(const Settings& settings) {
  return MakeMeasure(DescribeEntropy, settings);
}

}  // namespace tally::lab
