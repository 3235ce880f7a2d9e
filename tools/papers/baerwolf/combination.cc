#include "tools/papers/baerwolf/combination.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "tools/papers/core/bits.h"

namespace tally::lab {
namespace {

using Positions = std::span<const uint32_t>;

// The bits of a truncated number that rounding may have spoiled.
constexpr size_t kGuardBits = 64;

size_t BitLength(const mpz_class& number) {
  return mpz_sizeinbase(number.get_mpz_t(), 2);
}

double NaturalLog(const mpz_class& number) {
  long exponent = 0;
  const double fraction = mpz_get_d_2exp(&exponent, number.get_mpz_t());
  return std::log(fraction) + exponent * std::log(2.0);
}

// What taking some positions does, in proportion to the combinations that were
// left: it passes over passed / whole of them, and leaves kept / whole.
struct Descent {
  mpz_class passed;
  mpz_class kept;
  mpz_class whole;
};

// How many factors the ratio of C(position, count) to C(size, count) has.
uint32_t FactorsTo(uint32_t position, uint32_t size, uint32_t count) {
  return std::min(size - position, count);
}

Descent DescentThrough(Positions positions, uint32_t size, uint32_t count) {
  if (positions.size() == 1) {
    const uint32_t position = positions[0];
    const uint32_t factors = FactorsTo(position, size, count);
    const mpz_class base =
        Binomial(std::min(size - count, position), factors - 1);
    return {base * (position + 1 - count), base * count,
            Binomial(size, factors) * factors};
  }
  const size_t half = positions.size() / 2;
  Descent first = DescentThrough(positions.first(half), size, count);
  const Descent second = DescentThrough(positions.subspan(half),
                                        positions[half - 1], count - half);
  first.passed *= second.whole;
  mpz_addmul(first.passed.get_mpz_t(), first.kept.get_mpz_t(),
             second.passed.get_mpz_t());
  first.kept *= second.kept;
  first.whole *= second.whole;
  return first;
}

// The combinations that remain once the highest positions are taken, and a rank
// among them.
struct Remainder {
  Combinations left;
  mpz_class rank;

  bool holds_rank() const { return rank >= 0 && rank < left.total; }

  Remainder After(Positions positions) const {
    const Descent descent = DescentThrough(positions, left.size, left.count);
    // One division serves both products. It keeps enough bits after the point
    // for rounding up to give the exact integers.
    const size_t point =
        std::max(BitLength(descent.passed), BitLength(descent.kept));
    const mpz_class unit = (left.total << point) / descent.whole;
    const auto times_unit = [&](const mpz_class& factor) {
      mpz_class product = unit * factor;
      mpz_cdiv_q_2exp(product.get_mpz_t(), product.get_mpz_t(), point);
      return product;
    };
    return {
        {positions.back(), left.count - static_cast<uint32_t>(positions.size()),
         times_unit(descent.kept)},
        rank - times_unit(descent.passed)};
  }

  // A run's fraction is best about as long as the numbers that it scales.
  size_t FactorsInARun() const {
    return 64 + BitLength(left.total) / BitsFor(left.size);
  }
};

// The highest position whose term does not exceed the rank, by logarithms.
uint32_t EstimateHighest(const Remainder& from) {
  const auto& [size, count, total] = from.left;
  if (from.rank <= 0) return count - 1;
  const double limit =
      LogBinomial(size, count) + NaturalLog(from.rank) - NaturalLog(total);
  uint32_t fits = count - 1;
  uint32_t exceeds = size;
  // Gallops down from the top, near which it usually lies, then bisects.
  for (uint32_t stride = size / count; exceeds - fits > 1;) {
    stride = std::min(stride, (exceeds - fits) / 2);
    const uint32_t probe = exceeds - stride;
    (LogBinomial(probe, count) <= limit ? fits : exceeds) = probe;
    stride *= 2;
  }
  return fits;
}

// Takes the highest position. It is the right one unless `from` is truncated.
Remainder TakeHighest(const Remainder& from) {
  uint32_t position = EstimateHighest(from);
  Remainder next = from.After({&position, 1});
  while (next.rank >= next.left.total && position + 1 < from.left.size) {
    ++position;
    next = from.After({&position, 1});
  }
  while (next.rank < 0 && position >= from.left.count) {
    --position;
    next = from.After({&position, 1});
  }
  return next;
}

// The next run of positions, as far as the leading bits of the rank tell it. A
// rank very near a boundary can make the guess wrong from there on.
std::vector<uint32_t> GuessRun(const Remainder& exact) {
  const auto& [size, count, total] = exact.left;
  const size_t factors = exact.FactorsInARun();
  const size_t length = BitLength(total);
  const size_t precision = 2 * kGuardBits + factors * length / size;
  const size_t dropped = length - std::min(length, precision);
  Remainder rough = {{size, count, total >> dropped}, exact.rank >> dropped};
  std::vector<uint32_t> run;
  // Before a long gap the rank is small, and only rounding is left of it here.
  while (rough.holds_rank() && BitLength(rough.rank) > kGuardBits &&
         rough.left.count > 0 && size - rough.left.size < factors) {
    rough = TakeHighest(rough);
    run.push_back(rough.left.size);
  }
  return run;
}

// Takes as much of a guessed run as proves right, or else one position.
void TakeRun(Remainder& remainder, std::vector<uint32_t>& positions) {
  // Guessing gains nothing when one gap is as long as a run.
  const bool sparse = remainder.left.size / remainder.left.count >
                      remainder.FactorsInARun() / 2;
  std::vector<uint32_t> run;
  if (!sparse) run = GuessRun(remainder);
  for (; !run.empty(); run.resize(run.size() / 2)) {
    Remainder next = remainder.After(run);
    if (!next.holds_rank()) continue;
    remainder = std::move(next);
    positions.insert(positions.end(), run.begin(), run.end());
    return;
  }
  remainder = TakeHighest(remainder);
  positions.push_back(remainder.left.size);
}

}  // namespace

mpz_class Binomial(uint32_t n, uint32_t k) {
  mpz_class result;
  mpz_bin_uiui(result.get_mpz_t(), n, k);
  return result;
}

double LogBinomial(uint32_t n, uint32_t k) {
  int sign = 0;  // std::lgamma would write a global.
  return lgamma_r(n + 1.0, &sign) - lgamma_r(k + 1.0, &sign) -
         lgamma_r(n - k + 1.0, &sign);
}

mpz_class RankCombination(const Combinations& all,
                          const std::vector<uint32_t>& positions) {
  Remainder remainder = {all, 0};
  for (Positions rest = positions; !rest.empty() && remainder.left.total > 1;) {
    const size_t most = remainder.FactorsInARun();
    size_t length = 0;
    for (size_t factors = 0; length < rest.size() && factors < most; ++length) {
      const uint32_t above = length ? rest[length - 1] : remainder.left.size;
      factors += FactorsTo(rest[length], above, rest.size() - length);
    }
    remainder = remainder.After(rest.first(length));
    rest = rest.subspan(length);
  }
  return -remainder.rank;
}

std::vector<uint32_t> UnrankCombination(const Combinations& all,
                                        const mpz_class& rank) {
  std::vector<uint32_t> positions;
  Remainder remainder = {all, rank};
  while (remainder.rank > 0) TakeRun(remainder, positions);
  // Rank zero is the lowest positions.
  for (uint32_t i = remainder.left.count; i-- > 0;) positions.push_back(i);
  return positions;
}

}  // namespace tally::lab
