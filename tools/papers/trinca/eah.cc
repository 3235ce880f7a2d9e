// Offline EAHn in Trincă's file format (§5):
//
//   Z1, Z2  the number of padding bits, and those bits
//   Z3      the first n bytes
//   Z4      MAXLC, the length of the longest codeword
//   Z5, Z6  a bit for each byte: whether it is a context, and a follower
//   Z7      a bit for each of those contexts and each of those followers
//   Z8      the codewords, in MAXLC + 1 bits each
//   Z9      the rest of the text, coded
//
// The paper gives the format for n = 1. For longer contexts Z5 would be vast,
// so it is their number, in 32 bits, and they come in the order first met.

#include <algorithm>

#include "lib/support/base/parallel.h"
#include "tools/papers/core/coder.h"
#include "tools/papers/trinca/eah_code.h"

namespace tally::lab {
namespace {

constexpr int kEahFixedBits = 8 + 8 + 8 + 256 + 256;  // Z1 and Z3 to Z6.
constexpr size_t kEahSliceBytes = 1 << 16;

void WriteByteSet(const std::vector<uint8_t>& bytes, BitWriter& out) {
  for (int byte = 0; byte < 256; ++byte) {
    out.Write(std::binary_search(bytes.begin(), bytes.end(), byte), 1);
  }
}

std::vector<uint8_t> ReadByteSet(BitReader& in) {
  std::vector<uint8_t> bytes;
  for (int byte = 0; byte < 256; ++byte) {
    if (in.Read(1)) bytes.push_back(byte);
  }
  return bytes;
}

// Its first bit, then the opposite bit as filling, then the codeword.
void WriteFilledCodeword(Codeword word, int longest, BitWriter& out) {
  const bool first = word.bits >> (word.length - 1);
  out.Write(first, 1);
  out.WriteRun(!first, longest - word.length);
  word.WriteTo(out);
}

Codeword ReadFilledCodeword(BitReader& in, int longest) {
  const bool first = in.Read(1);
  const uint64_t field = in.Read(longest);
  const int length =
      BitsFor(first ? field : ~field & ((uint64_t{1} << longest) - 1));
  if (length == 0) in.Fail();
  return {field & ((uint64_t{1} << length) - 1), length};
}

// Z4 to Z8.
void WriteEahCode(const EahCode& code, size_t order, BitWriter& out) {
  out.Write(code.longest, 8);
  if (order == 1) {
    WriteByteSet(code.leaders, out);
  } else {
    out.Write(code.contexts.size(), 32);
  }
  WriteByteSet(code.followers, out);
  for (const EahContext& context : code.contexts) {
    auto next = context.code.begin();
    for (const uint8_t byte : code.followers) {
      const bool follows = next != context.code.end() && next->symbol == byte;
      out.Write(follows, 1);
      if (follows) ++next;
    }
  }
  for (const Codeword word : code.codewords) {
    WriteFilledCodeword(word, code.longest, out);
  }
}

// The same fields, as a tree for each context. There are at most `coded`.
absl::StatusOr<std::vector<CodeTree>> ReadEahCode(
    BitReader& in, size_t order, size_t coded, std::vector<uint8_t>& leaders) {
  const int longest = static_cast<int>(in.Read(8));
  if (order == 1) leaders = ReadByteSet(in);
  const uint64_t contexts = order == 1 ? leaders.size() : in.Read(32);
  const std::vector<uint8_t> followers = ReadByteSet(in);
  if (longest > kMaxCodewordBits || contexts > coded ||
      contexts * std::max<size_t>(followers.size(), 1) > in.remaining()) {
    return Malformed("impossible sizes in Z4 to Z6");
  }
  BitReader z7 = in;
  in.Skip(contexts * followers.size());
  std::vector<CodeTree> trees;
  while (trees.size() < contexts) {
    CodeTable table;
    for (const uint8_t byte : followers) {
      if (z7.Read(1)) table.push_back({byte});
    }
    for (CodeEntry& entry : table) {
      if (table.size() > 1) entry.word = ReadFilledCodeword(in, longest);
    }
    absl::StatusOr<CodeTree> tree = CodeTree::FromTable(table);
    if (!in.ok() || !tree.ok()) return Malformed("Z8 holds no prefix code");
    trees.push_back(*std::move(tree));
  }
  return trees;
}

// Z9, in slices that threads share. `rest` is the text after Z3.
absl::StatusOr<BitWriter> CodeEahText(const EahCode& code,
                                      std::string_view rest, int threads) {
  std::vector<BitWriter> slices(rest.size() / kEahSliceBytes + 1);
  RETURN_IF_ERROR(ParallelFor(slices.size(), threads, [&](size_t slice) {
    const size_t end = std::min(rest.size(), (slice + 1) * kEahSliceBytes);
    BitWriter out;
    for (size_t i = slice * kEahSliceBytes; i < end; ++i) {
      const CodeTable& table = code.contexts[code.context_of[i]].code;
      const uint8_t byte = rest[i];
      std::partition_point(
          table.begin(), table.end(),
          [byte](const CodeEntry& entry) { return entry.symbol < byte; })
          ->word.WriteTo(out);
    }
    slices[slice] = std::move(out);
    return absl::OkStatus();
  }));
  BitWriter z9;
  for (const BitWriter& slice : slices) z9.Append(slice);
  return z9;
}

// §4. Eq. 6 adds the contexts' entropies as they are, but only their weighted
// sum bounds the rate.
void DescribeEahRate(const EahCode& code, uint64_t z_bits, size_t size,
                     Quantities& out) {
  double weighted = 0;
  double unweighted = 0;
  std::vector<uint32_t> counts;
  for (const EahContext& context : code.contexts) {
    counts.clear();
    double total = 0;
    for (const SymbolCount& follower : context.followers) {
      total += counts.emplace_back(follower.count);
    }
    const double bits = EntropyBits(counts);
    weighted += bits;
    unweighted += bits / total;
  }
  const double bytes = std::max<size_t>(size, 1);
  out.AddDecimal("rate", z_bits / bytes, 6);
  out.AddDecimal("entropy", weighted / bytes, 6);
  out.AddDecimal("entropy_unweighted", unweighted, 6);
}

void DescribeEahFields(const EahCode& code, const BitWriter& z9,
                       Quantities& out) {
  out.Add("nc", code.contexts.size());
  out.Add("nl", code.followers.size());
  out.Add("len_y", code.codewords.size());
  out.Add("maxlc", code.longest);
  out.Add("z_bits", z9.size());
  if (z9.size() > kMaxShownBits) return;
  out.Add("bitstring", z9.Digits(0, z9.size()));
  std::string list;
  for (const Codeword word : code.codewords) {
    list += (list.empty() ? "" : ",") + word.Digits();
  }
  out.Add("codewords", list);
}

class EahCoder final : public Coder {
 public:
  EahCoder(size_t order, int threads) : order_(order), threads_(threads) {}

  absl::Status Encode(std::string_view text, Encoding& out) const override {
    const std::string_view z3 = text.substr(0, order_);
    ASSIGN_OR_RETURN(const EahCode code, EahCode::Of(text, order_, threads_));
    ASSIGN_OR_RETURN(const BitWriter z9,
                     CodeEahText(code, text.substr(z3.size()), threads_));
    BitWriter fields;
    fields.WriteBytes(z3);
    WriteEahCode(code, order_, fields);
    const uint64_t padding = (8 - (fields.size() + z9.size()) % 8) % 8;
    out.bits.Write(padding, 8);
    out.bits.WriteRun(false, padding);
    out.bits.Append(fields);
    out.bits.Append(z9);
    DescribeEahFields(code, z9, out.notes);
    DescribeEahRate(code, z9.size(), text.size(), out.notes);
    return absl::OkStatus();
  }

  absl::Status Decode(BitReader& in, uint32_t size,
                      std::string& text) const override {
    text.reserve(size);  // The contexts are views of it.
    const uint64_t padding = in.Read(8);
    if (padding > 7) return Malformed("Z1 exceeds 7");
    in.Skip(padding);
    in.ReadBytes(std::min<size_t>(order_, size), text);
    std::vector<uint8_t> leaders;
    ASSIGN_OR_RETURN(const std::vector<CodeTree> trees,
                     ReadEahCode(in, order_, size - text.size(), leaders));
    ContextNumbers numbers;
    NumberLeaders(leaders, numbers);
    while (text.size() < size && in.ok()) {
      const uint32_t number = numbers.Of(ContextOf(text, order_));
      if (number >= trees.size()) return Malformed("a context without a code");
      text.push_back(static_cast<char>(trees[number].Read(in)));
    }
    return absl::OkStatus();
  }

 private:
  size_t order_;
  int threads_;
};

// The sizes in Tables 7 and 8 give Z8 an entry for every bit set in Z7, as wide
// as the last context's longest codeword calls for. No such file can be
// decoded.
absl::Status DescribeEahAsPrinted(const Settings&, std::string_view text,
                                  Quantities& out) {
  ASSIGN_OR_RETURN(const EahCode code, EahCode::Of(text, 1, 1));
  uint64_t pairs = 0;
  uint64_t z_bits = 0;
  int last = 0;
  for (const auto& [followers, table] : code.contexts) {
    pairs += table.size();
    if (table.size() > 1) last = 0;
    for (size_t i = 0; i < table.size(); ++i) {
      last = std::max(last, table[i].word.length);
      z_bits += uint64_t{followers[i].count} * table[i].word.length;
    }
  }
  const uint64_t bits = kEahFixedBits +
                        code.leaders.size() * code.followers.size() +
                        pairs * (last + 1) + z_bits;
  out.Add("bytes", (bits + 7) / 8);
  out.Add("pairs", pairs);
  out.Add("last_maxlc", last);
  return absl::OkStatus();
}

}  // namespace

MethodPtr MakeEah(const Settings& settings) {
  return std::make_unique<EahCoder>(settings.numbers[0], 1);
}

MethodPtr MakeParallelEah(const Settings& settings) {
  return std::make_unique<EahCoder>(settings.numbers[0], settings.threads);
}

MethodPtr MakeEahAsPrinted(const Settings& settings) {
  return MakeMeasure(DescribeEahAsPrinted, settings);
}

}  // namespace tally::lab
