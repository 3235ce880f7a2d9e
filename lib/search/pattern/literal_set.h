// Any number of literals, found in one pass.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tally {

// The automaton of Aho and Corasick, "Efficient String Matching". Its shallow
// states, where a search spends its time, have full tables. Thread-safe.
class LiteralSet {
 public:
  // `literals` are sorted and distinct, and none is empty. With `ignore_case`,
  // they are valid UTF-8 and in upper case.
  LiteralSet(std::span<const std::string> literals, bool ignore_case);

  // An offset within the occurrence that ends first, or npos.
  size_t Find(std::string_view text) const;

  // Calls `visit(begin, end)` for each occurrence, in the order of their ends,
  // until it returns false. With `ignore_case`, `text` must be in upper case.
  template <typename Visit>
  void ForEach(std::string_view text, Visit visit) const {
    uint32_t state = kRoot;
    for (size_t end = 1; end <= text.size(); ++end) {
      state = Next(state, text[end - 1]);
      for (uint32_t found = ending_[state]; found != kRoot;
           found = ending_[nodes_[found].failure]) {
        if (!visit(end - nodes_[found].depth, end)) return;
      }
    }
  }

 private:
  static constexpr uint32_t kRoot = 0;

  // States are numbered breadth first, so a state's children are consecutive.
  struct TrieNode {
    uint32_t first_child = 0;
    uint32_t failure = kRoot;  // Its longest proper suffix in the trie.
    uint32_t depth = 0;
  };

  void NumberBytes(std::span<const std::string> literals);
  void BuildTrie(std::span<const std::string> literals);
  void LinkStates();

  uint32_t Next(uint32_t state, uint8_t byte) const {
    return NextByColumn(state, column_of_[byte]);
  }
  uint32_t NextByColumn(uint32_t state, uint8_t column) const {
    if (state >= tabled_states_) return NextUntabled(state, column);
    return table_[(state << row_bits_) + column];
  }
  uint32_t NextUntabled(uint32_t state, uint8_t column) const;

  bool ignore_case_;
  // Bytes that are in no literal share column 0.
  std::array<uint8_t, 256> column_of_{};
  int row_bits_ = 0;
  uint32_t tabled_states_ = 0;
  std::vector<uint32_t> table_;

  std::vector<TrieNode> nodes_;   // And one more, to end the last's children.
  std::vector<uint8_t> columns_;  // Of the byte that leads to each state.
  // The longest literal with which each state ends, or the root.
  std::vector<uint32_t> ending_;
};

}  // namespace tally
