// How many cases a seeded test draws.

#pragma once

#include <cmath>
#include <cstdlib>
#include <stdexcept>
#include <string>

namespace tally::test {

// `usual` times $TALLY_ROUNDS, rounded up. That may be a fraction, as it is
// under the sanitizers, but never leaves a test with no case.
inline int Rounds(int usual) {
  static const double factor = [] {
    const char* const text = std::getenv("TALLY_ROUNDS");
    const double value = text == nullptr ? 1 : std::stod(text);
    if (value > 0) return value;
    throw std::invalid_argument("TALLY_ROUNDS must be more than 0");
  }();
  return static_cast<int>(std::ceil(usual * factor));
}

}  // namespace tally::test
