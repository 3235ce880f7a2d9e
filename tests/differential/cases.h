// Small trees, and command lines on which tally and GNU grep must agree.

#pragma once

#include <string>
#include <vector>

#include "tests/common/random_pattern.h"
#include "tests/common/recipe.h"

namespace tally::test {

struct Tree {
  enum class Kind {
    kText,
    kBinary,  // Some files hold NULs, and holes.
    kRaw,     // CR LF, byte order marks and UTF-16, to be searched with -U -a.
    kUtf16,   // Some files are UTF-16 in the archive, and UTF-8 for grep.
  };

  Kind kind = Kind::kText;
  Alphabet alphabet = Alphabet::kAscii;
  Files files;  // As grep sees them.
  std::string archive;
};

Tree DrawTree(Dice& dice);

struct Case {
  std::vector<std::string> arguments;  // Flags and patterns, for both.
  std::string grep_colors;
  // Whether grep walks the tree itself, so that files come in any order.
  bool recursive = false;
};

Case DrawCase(Dice& dice, const Tree& tree);

}  // namespace tally::test
