// What Bärwolf sets his coder beside (§IV), and his bound on the counts (§V).

#include <cmath>

#include "tools/papers/core/huffman.h"
#include "tools/papers/core/static_coders.h"

namespace tally::lab {
namespace {

double TimesLog(double x) { return x > 0 ? x * std::log2(x) : 0; }

absl::Status DescribeEntropyBound(const Settings&, std::string_view text,
                                  Quantities& out) {
  const double bits = EntropyBits(HistogramOf(text));
  out.Add("bytes", static_cast<uint64_t>(std::ceil(bits / 8)));
  const double n = text.size();
  out.AddDecimal("counts_bound_bits",
                 TimesLog(n + 256) - TimesLog(n) - TimesLog(256), 1);
  return absl::OkStatus();
}

}  // namespace

MethodPtr MakeHuffman(const Settings&) { return MakePrefixCoder(HuffmanCode); }

MethodPtr MakeArithmetic(const Settings&) {
  return MakeStaticArithmeticCoder();
}

MethodPtr MakeEntropyBound(const Settings& settings) {
  return MakeMeasure(DescribeEntropyBound, settings);
}

}  // namespace tally::lab
