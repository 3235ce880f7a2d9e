// The cases in which GNU grep 3.8 is wrong, or disagrees with itself.

#pragma once

#include <vector>

#include "tests/differential/cases.h"

namespace tally::test {

// What a case uses, as far as the faults depend on it.
struct Features {
  Syntax syntax = Syntax::kBasic;
  bool ignore_case = false;
  bool words = false;
  bool lines = false;
  bool invert = false;
  bool limited = false;  // -m
  bool spans = false;    // -o or --color.
  std::vector<RandomPattern> patterns;
};

// tests/search/pattern/ checks these cases against a naive matcher instead.
bool GrepMayErr(const Features& use, const Tree& tree);

}  // namespace tally::test
