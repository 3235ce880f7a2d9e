#include "format/column.h"

#include <algorithm>
#include <array>
#include <vector>

#include "format/bits.h"
#include "format/huffman.h"

namespace tally::format {
namespace {

enum class ColumnForm : uint8_t { kPlain, kRepeated, kCoded };

constexpr uint32_t kColumnCodeBits = 10;
constexpr uint32_t kColumnFormBits = 2;
// Keeps a few bytes from standing for very many.
constexpr uint64_t kMaxRepeatedBytes = 1 << 16;

// Word lengths take four bits each. Zero starts a gap: four more bits say how
// many symbols, less one, have no word. The list ends when the code is
// complete.
void PutWordLengths(const std::vector<uint8_t>& lengths, BitWriter& out) {
  uint32_t gap = 0;
  for (const uint8_t length : lengths) {
    if (length == 0) {
      ++gap;
      continue;
    }
    for (; gap > 0; gap -= std::min(gap, 16U)) {
      out.Put((std::min(gap, 16U) - 1) << 4, 8);
    }
    out.Put(length, 4);
  }
}

bool ReadWordLengths(BitReader& in, std::array<uint8_t, 256>& lengths) {
  int room = 1 << kColumnCodeBits;
  for (size_t symbol = 0; room > 0 && symbol < lengths.size(); ++symbol) {
    const uint64_t length = in.Take(4);
    if (length > kColumnCodeBits) return false;
    if (length == 0) {
      symbol += in.Take(4);
    } else {
      lengths[symbol] = length;
      room -= 1 << (kColumnCodeBits - length);
    }
  }
  return room == 0;
}

std::string CodeColumn(std::string_view bytes) {
  std::array<uint64_t, 256> counts{};
  for (const uint8_t byte : bytes) ++counts[byte];
  // A complete code has two words at least.
  const auto first = static_cast<uint8_t>(bytes[0]);
  if (counts[first] == bytes.size()) counts[first ^ 1] = 1;
  const std::vector<uint8_t> lengths = CodeLengths(counts, kColumnCodeBits);
  std::array<uint16_t, 256> words{};
  AssignCodeWords(lengths, words);

  std::string coded;
  BitWriter out(coded);
  PutWordLengths(lengths, out);
  for (const uint8_t byte : bytes) out.Put(words[byte], lengths[byte]);
  out.Finish();
  return coded;
}

bool DecodeColumn(std::string_view coded, uint64_t size, std::string& bytes) {
  BitReader in(coded);
  std::array<uint8_t, 256> lengths{};
  if (size > coded.size() * 8 || !ReadWordLengths(in, lengths)) return false;
  std::array<uint16_t, 256> words{};
  AssignCodeWords(lengths, words);
  const uint32_t longest = std::ranges::max(lengths);
  std::array<uint16_t, 1 << kColumnCodeBits> table;  // symbol << 8 | length
  for (uint32_t symbol = 0; symbol < lengths.size(); ++symbol) {
    if (lengths[symbol] == 0) continue;
    for (uint32_t i = words[symbol]; i < 1U << longest;
         i += 1U << lengths[symbol]) {
      table[i] = symbol << 8 | lengths[symbol];
    }
  }
  bytes.resize(size);
  for (char& byte : bytes) {
    const uint16_t entry = table[in.Peek(longest)];
    in.Skip(entry & 0xff);
    byte = static_cast<char>(entry >> 8);
  }
  return (in.position() + 7) / 8 == coded.size();
}

void PutColumnStart(uint64_t size, ColumnForm form, std::string& out) {
  PutVarint(size << kColumnFormBits | static_cast<uint8_t>(form), out);
}

}  // namespace

void PutColumn(std::string_view bytes, std::string& out) {
  constexpr size_t kFewestWorthCoding = 12;
  if (!bytes.empty() && bytes.size() <= kMaxRepeatedBytes &&
      bytes.find_first_not_of(bytes[0]) == std::string_view::npos) {
    PutColumnStart(bytes.size(), ColumnForm::kRepeated, out);
    out.push_back(bytes[0]);
    return;
  }
  if (bytes.size() >= kFewestWorthCoding) {
    const std::string coded = CodeColumn(bytes);
    if (coded.size() + 2 < bytes.size()) {
      PutColumnStart(bytes.size(), ColumnForm::kCoded, out);
      PutString(coded, out);
      return;
    }
  }
  PutColumnStart(bytes.size(), ColumnForm::kPlain, out);
  out.append(bytes);
}

std::string ReadColumn(ByteReader& in, uint64_t most) {
  const uint64_t start = in.Varint();
  const uint64_t size = start >> kColumnFormBits;
  const auto form = static_cast<ColumnForm>(LowBits(start, kColumnFormBits));
  std::string bytes;
  if (size <= most) {
    if (form == ColumnForm::kPlain) return std::string(in.Bytes(size));
    if (form == ColumnForm::kRepeated && size <= kMaxRepeatedBytes) {
      return bytes.assign(size, in.Fixed<char>());
    }
    if (form == ColumnForm::kCoded && DecodeColumn(in.String(), size, bytes)) {
      return bytes;
    }
  }
  in.Fail();
  return {};
}

}  // namespace tally::format
