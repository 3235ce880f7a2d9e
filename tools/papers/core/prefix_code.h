// A prefix code as a table, a list of parents and a tree (CamZIP §2).

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "format/status.h"
#include "tools/papers/core/bits.h"
#include "tools/papers/core/drawing.h"

namespace tally::lab {

inline constexpr int kMaxCodewordBits = 63;

struct Codeword {
  uint64_t bits = 0;
  int length = 0;

  void WriteTo(BitWriter& out) const { out.Write(bits, length); }
  std::string Digits() const;
};

struct CodeEntry {
  uint16_t symbol = 0;
  Codeword word;
};

// In the order of the symbols. A lone symbol may have the empty codeword.
using CodeTable = std::vector<CodeEntry>;

void SortBySymbol(CodeTable& table);

// The handout's extended tree: a node knows its parent, its children by bit,
// and its symbol. Nodes are numbered as the table's codewords first reach them.
class CodeTree {
 public:
  // InvalidArgument if one codeword begins another.
  static absl::StatusOr<CodeTree> FromTable(const CodeTable& table);

  // The root's parent is -1. The earlier of two children takes the 0, and the
  // leaves take the symbols 0, 1 and so on. InvalidArgument unless that is one
  // binary tree of at most 256 leaves.
  static absl::StatusOr<CodeTable> TableOfParents(std::span<const int> parents);

  std::vector<int> Parents() const;

  // Fails the reader if the bits are no codeword.
  uint16_t Read(BitReader& in) const;

  // Each leaf is labelled with its symbol's entry in `labels`.
  Drawing Draw(std::span<const std::string> labels) const;

 private:
  static constexpr int kNone = -1;

  struct Node {
    int parent = kNone;
    std::array<int, 2> children = {kNone, kNone};
    int symbol = kNone;
  };

  bool Insert(const CodeEntry& entry);

  std::vector<Node> nodes_ = {Node()};
};

}  // namespace tally::lab
