// The combinatorial number system: positions p1 < p2 < ... < pk have the rank
// C(p1, 1) + C(p2, 2) + ... + C(pk, k).
//
// Adding those terms one by one, as Bärwolf's Algorithm 1 does, takes quadratic
// time. But each is the one before times a ratio of small numbers, so a run of
// them is summed as one fraction, by binary splitting, and touches the big
// numbers once.

#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <vector>

namespace tally::lab {

mpz_class Binomial(uint32_t n, uint32_t k);

// Its natural logarithm, roughly.
double LogBinomial(uint32_t n, uint32_t k);

// All the ways to choose `count` of `size` positions.
struct Combinations {
  uint32_t size = 0;
  uint32_t count = 0;
  mpz_class total;  // Binomial(size, count).
};

// Positions are in descending order. A rank is below `all.total`.
mpz_class RankCombination(const Combinations& all,
                          const std::vector<uint32_t>& positions);
std::vector<uint32_t> UnrankCombination(const Combinations& all,
                                        const mpz_class& rank);

}  // namespace tally::lab
