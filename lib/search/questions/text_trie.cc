#include "lib/search/questions/text_trie.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <span>
#include <utility>

namespace tally {
namespace {

// Up to this many rows, sorting beats clearing a table of buckets.
constexpr size_t kFewRows = 48;

}  // namespace

uint64_t TextTrie::bytes() const {
  return bytes_.size() + ends_.size() / 8 + starts_.size() * sizeof(uint32_t);
}

void TextTrie::Keep(std::string_view bytes) {
  bytes_.append(bytes).push_back('\0');
  ends_.resize(bytes_.size());
  ends_.back() = true;
}

bool TextTrie::Add(std::string_view text, std::string_view prefix, size_t depth,
                   uint64_t most_bytes) {
  // The range of `text` that the latest occurrences need.
  size_t begin = 0;
  size_t end = 0;
  const size_t rows_before = starts_.size();
  for (size_t at = 0; at < text.size(); ++at) {
    const void* found =
        memmem(&text[at], text.size() - at, prefix.data(), prefix.size());
    if (found == nullptr) break;
    at = static_cast<const char*>(found) - text.data();
    const size_t after = at + prefix.size();
    if (starts_.size() == rows_before) {
      begin = after;
    } else if (after > end) {
      Keep(text.substr(begin, end - begin));
      begin = after;
    }
    end = std::min(after + depth, text.size());
    if (bytes() + (end - begin) > most_bytes) return false;
    starts_.push_back(bytes_.size() + (after - begin));
  }
  if (starts_.size() > rows_before) Keep(text.substr(begin, end - begin));
  return true;
}

void TextTrie::Children(Node node, size_t depth, std::vector<Edge>& edges) {
  const std::span rows = std::span(starts_).subspan(node.begin, node.count());
  const auto symbol = [&](uint32_t start) { return SymbolAt(start + depth); };
  edges.clear();
  if (rows.size() <= kFewRows) {
    std::ranges::sort(rows, {}, symbol);
    for (uint32_t row = node.begin; row < node.end; ++row) {
      const unsigned byte = symbol(starts_[row]);
      if (byte == 256) break;
      if (edges.empty() || edges.back().byte != byte) {
        edges.push_back({static_cast<uint8_t>(byte), {row, row}});
      }
      ++edges.back().child.end;
    }
    return;
  }
  // One pass of McIlroy, Bostic and McIlroy's American flag sort, in place.
  std::array<uint32_t, 257> next{};
  for (const uint32_t start : rows) ++next[symbol(start)];
  uint32_t row = node.begin;
  for (unsigned byte = 0; byte < next.size(); ++byte) {
    const uint32_t count = std::exchange(next[byte], row);
    if (count > 0 && byte < 256) {
      edges.push_back({static_cast<uint8_t>(byte), {row, row + count}});
    }
    row += count;
  }
  for (const auto& [byte, child] : edges) {
    while (next[byte] < child.end) {
      uint32_t& start = starts_[next[byte]];
      std::swap(start, starts_[next[symbol(start)]++]);
    }
  }
}

}  // namespace tally
