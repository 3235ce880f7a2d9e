// The syntax tree of a regular expression.

#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "format/status.h"
#include "lib/search/pattern/char_set.h"
#include "lib/search/pattern/line.h"

namespace tally {

// Parsers refuse deeper nesting, so that functions on trees may recurse.
inline constexpr int kMaxExprDepth = 400;
// A bound on Expr::Weight for one automaton.
inline constexpr uint64_t kMaxExprWeight = 1 << 20;

absl::Status TooBig();

struct Expr {
  enum class Kind : uint8_t {
    kLiteral,        // `bytes`, perhaps none. With -i, in any case.
    kSet,            // One character of `set`.
    kAssertion,      // No bytes, at a place where `assertion` holds.
    kSequence,       // Each of `parts` in turn.
    kChoice,         // One of `parts`.
    kRepeat,         // `parts[0]`, from `min` to `max` times.
    kCapture,        // `parts[0]`, as group number `group`.
    kBackReference,  // What `group` last matched.
  };
  static constexpr uint32_t kUnbounded = std::numeric_limits<uint32_t>::max();

  static Expr Literal(std::string bytes);
  static Expr Set(CharSet set);
  static Expr Assert(Assertion assertion);
  // Joins neighbouring literals. These two return a lone part as it is.
  static Expr Sequence(std::vector<Expr> parts);
  static Expr Choice(std::vector<Expr> parts);
  static Expr Repeat(Expr part, uint32_t min, uint32_t max);
  static Expr Capture(Expr part, uint32_t group);
  static Expr BackReference(uint32_t group);

  bool HasBackReference() const;
  // Roughly the size of its automaton, in which repeats are written out. Stops
  // counting above kMaxExprWeight.
  uint64_t Weight() const;

  Kind kind = Kind::kLiteral;
  Assertion assertion = Assertion::kLineStart;
  int depth = 0;  // Of the tree below.
  uint32_t min = 0;
  uint32_t max = 0;
  uint32_t group = 0;
  std::string bytes;
  CharSet set;
  std::vector<Expr> parts;
};

}  // namespace tally
