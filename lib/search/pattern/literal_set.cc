#include "lib/search/pattern/literal_set.h"

#include <algorithm>
#include <bit>
#include <queue>

#include "lib/search/pattern/unicode.h"
#include "lib/support/base/chars.h"

namespace tally {
namespace {

constexpr size_t kMaxTableEntries = 2 << 20;

}  // namespace

LiteralSet::LiteralSet(std::span<const std::string> literals, bool ignore_case)
    : ignore_case_(ignore_case) {
  NumberBytes(literals);
  BuildTrie(literals);
  LinkStates();
}

void LiteralSet::NumberBytes(std::span<const std::string> literals) {
  for (const std::string& literal : literals) {
    for (const uint8_t byte : literal) column_of_[byte] = 1;
  }
  unsigned used = 0;  // At most 255, as no literal holds a newline.
  for (uint8_t& column : column_of_) {
    if (column != 0) column = ++used;
  }
  row_bits_ = std::bit_width(used);
  if (ignore_case_) std::copy_n(&column_of_['A'], 26, &column_of_['a']);
}

void LiteralSet::BuildTrie(std::span<const std::string> literals) {
  // For each state whose children are still to come, the literals below it.
  std::queue<std::span<const std::string>> waiting;
  const auto add_state = [&](uint32_t depth, uint8_t byte,
                             std::span<const std::string> below) {
    const bool ends = !below.empty() && below[0].size() == depth;
    ending_.push_back(ends ? nodes_.size() : kRoot);
    nodes_.push_back({.depth = depth});
    columns_.push_back(column_of_[byte]);
    waiting.push(below.subspan(ends));
  };
  add_state(0, 0, literals);
  for (uint32_t state = kRoot; !waiting.empty(); ++state, waiting.pop()) {
    nodes_[state].first_child = nodes_.size();
    const uint32_t depth = nodes_[state].depth;
    for (auto rest = waiting.front(); !rest.empty();) {
      const char byte = rest[0][depth];
      size_t count = 1;
      while (count < rest.size() && rest[count][depth] == byte) ++count;
      add_state(depth + 1, byte, rest.first(count));
      rest = rest.subspan(count);
    }
  }
  nodes_.push_back({.first_child = static_cast<uint32_t>(nodes_.size())});
}

void LiteralSet::LinkStates() {
  const size_t row = size_t{1} << row_bits_;
  tabled_states_ = std::min(ending_.size(), kMaxTableEntries / row);
  table_.resize(tabled_states_ * row, kRoot);
  for (uint32_t state = kRoot; state < ending_.size(); ++state) {
    const uint32_t failure = nodes_[state].failure;
    const bool tabled = state < tabled_states_;
    if (tabled && state != kRoot) {
      std::copy_n(&table_[failure * row], row, &table_[state * row]);
    }
    for (uint32_t child = nodes_[state].first_child;
         child < nodes_[state + 1].first_child; ++child) {
      const uint32_t suffix =
          state == kRoot ? kRoot : NextByColumn(failure, columns_[child]);
      nodes_[child].failure = suffix;
      if (ending_[child] == kRoot) ending_[child] = ending_[suffix];
      if (tabled) table_[state * row + columns_[child]] = child;
    }
  }
}

uint32_t LiteralSet::NextUntabled(uint32_t state, uint8_t column) const {
  for (; state >= tabled_states_; state = nodes_[state].failure) {
    for (uint32_t child = nodes_[state].first_child;
         child < nodes_[state + 1].first_child; ++child) {
      if (columns_[child] == column) return child;
    }
  }
  return NextByColumn(state, column);
}

size_t LiteralSet::Find(std::string_view text) const {
  const unsigned first_to_fold = ignore_case_ ? 0xC2 : 0x100;
  uint32_t state = kRoot;
  for (size_t i = 0; i < text.size(); ++i) {
    if (static_cast<uint8_t>(text[i]) < first_to_fold) [[likely]] {
      state = Next(state, text[i]);
    } else if (const Utf8Char c = FirstChar(text.substr(i)); c.stray()) {
      state = kRoot;
    } else {
      std::string capital;
      AppendUtf8(UpperCaseOf(c.value), capital);
      for (const char byte : capital) state = Next(state, byte);
      i += c.length - 1;
    }
    if (ending_[state] != kRoot) return i;
  }
  return std::string_view::npos;
}

}  // namespace tally
