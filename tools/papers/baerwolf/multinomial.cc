// Bärwolf's coder: the rank of a text among all arrangements of its bytes. Each
// byte value is a combination among the positions that smaller values leave,
// and the combinations' ranks are the digits of one number (eqs. 2 and 3).

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "lib/support/base/parallel.h"
#include "tools/papers/baerwolf/combination.h"
#include "tools/papers/core/static_coders.h"

namespace tally::lab {
namespace {

// A quantity that checks a rank too long to print.
constexpr unsigned kCheckModulus = 1'000'000'007;

struct RankDigit {
  uint8_t byte = 0;
  Combinations all;
  std::vector<uint32_t> positions;
  mpz_class rank;
};

// The least significant first, without their totals.
std::vector<RankDigit> DigitsFor(const Histogram& counts, uint32_t size) {
  std::vector<RankDigit> digits;
  for (const uint8_t byte : AlphabetOf(counts)) {
    digits.push_back({byte, {size, counts[byte]}});
    size -= counts[byte];
  }
  return digits;
}

mpz_class ArrangementsOf(std::span<const RankDigit> digits) {
  if (digits.size() <= 1) return digits.empty() ? 1 : digits[0].all.total;
  const size_t half = digits.size() / 2;
  return ArrangementsOf(digits.first(half)) *
         ArrangementsOf(digits.subspan(half));
}

mpz_class JoinDigits(std::span<const RankDigit> digits) {
  if (digits.size() <= 1) return digits.empty() ? 0 : digits[0].rank;
  const auto low = digits.first(digits.size() / 2);
  return JoinDigits(low) +
         ArrangementsOf(low) * JoinDigits(digits.subspan(low.size()));
}

void SplitIntoDigits(const mpz_class& rank, std::span<RankDigit> digits) {
  if (digits.size() <= 1) {
    if (!digits.empty()) digits[0].rank = rank;
    return;
  }
  const auto low = digits.first(digits.size() / 2);
  mpz_class quotient;
  mpz_class remainder;
  mpz_tdiv_qr(quotient.get_mpz_t(), remainder.get_mpz_t(), rank.get_mpz_t(),
              ArrangementsOf(low).get_mpz_t());
  SplitIntoDigits(remainder, low);
  SplitIntoDigits(quotient, digits.subspan(low.size()));
}

// `text` without the digit's byte, whose positions go to the digit.
std::string TakeOutByte(std::string_view text, RankDigit& digit) {
  std::string rest;
  rest.reserve(text.size());
  size_t done = 0;
  while (digit.positions.size() < digit.all.count) {
    const size_t position = text.find(static_cast<char>(digit.byte), done);
    rest.append(text.substr(done, position - done));
    digit.positions.push_back(position);
    done = position + 1;
  }
  std::reverse(digit.positions.begin(), digit.positions.end());
  rest.append(text.substr(done));
  return rest;
}

std::string PutInByte(std::string_view rest, const RankDigit& digit) {
  std::string text;
  text.reserve(digit.all.size);
  for (size_t i = digit.positions.size(); i-- > 0;) {
    const size_t gap = digit.positions[i] - text.size();
    text.append(rest.substr(0, gap)).push_back(static_cast<char>(digit.byte));
    rest.remove_prefix(gap);
  }
  text.append(rest);
  return text;
}

uint64_t RankWidth(const mpz_class& number) {
  return number == 0 ? 0 : mpz_sizeinbase(number.get_mpz_t(), 2);
}

void WriteRank(const mpz_class& rank, uint64_t width, BitWriter& out) {
  std::string bytes((width + 7) / 8, '\0');  // The least significant first.
  mpz_export(bytes.data(), nullptr, -1, 1, 0, 0, rank.get_mpz_t());
  for (size_t i = bytes.size(); i-- > 0;) {
    out.Write(static_cast<uint8_t>(bytes[i]),
              std::min<uint64_t>(8, width - 8 * i));
  }
}

mpz_class ReadRank(BitReader& in, uint64_t width) {
  std::vector<uint8_t> bytes((width + 7) / 8);
  for (size_t i = bytes.size(); i-- > 0;) {
    bytes[i] = in.Read(std::min<uint64_t>(8, width - 8 * i));
  }
  mpz_class rank;
  mpz_import(rank.get_mpz_t(), bytes.size(), -1, 1, 0, 0, bytes.data());
  return rank;
}

// Whether `in` is about long enough, found without any big number.
bool CouldHoldRank(const BitReader& in, std::span<const RankDigit> digits) {
  double bits = 0;
  for (const RankDigit& digit : digits) {
    bits += LogBinomial(digit.all.size, digit.all.count) / std::log(2.0);
  }
  return bits <= in.remaining() + 1;
}

class MultinomialCoder final : public StaticCoder {
 public:
  explicit MultinomialCoder(int threads) : threads_(threads) {}

  absl::Status EncodeData(std::string_view text, const Histogram& counts,
                          Encoding& out) const override {
    std::vector<RankDigit> digits = DigitsFor(counts, text.size());
    std::string rest(text);
    for (RankDigit& digit : digits) rest = TakeOutByte(rest, digit);
    RETURN_IF_ERROR(FindTotals(digits));
    RETURN_IF_ERROR(ForEach(digits, [](RankDigit& digit) {
      digit.rank = RankCombination(digit.all, digit.positions);
    }));
    const mpz_class rank = JoinDigits(digits);
    const mpz_class arrangements = ArrangementsOf(digits);
    WriteRank(rank, RankWidth(arrangements - 1), out.bits);

    if (RankWidth(arrangements) <= kMaxShownBits) {
      out.notes.Add("rank", rank.get_str());
      out.notes.Add("arrangements", arrangements.get_str());
    }
    out.notes.Add("rank_bit_length", RankWidth(rank));
    out.notes.Add("rank_mod_" + std::to_string(kCheckModulus),
                  mpz_fdiv_ui(rank.get_mpz_t(), kCheckModulus));
    return absl::OkStatus();
  }

  absl::Status DecodeData(BitReader& in, const Histogram& counts, uint32_t size,
                          std::string& text) const override {
    std::vector<RankDigit> digits = DigitsFor(counts, size);
    if (!CouldHoldRank(in, digits)) return Malformed("the rank is cut short");
    RETURN_IF_ERROR(FindTotals(digits));
    const mpz_class arrangements = ArrangementsOf(digits);
    const mpz_class rank = ReadRank(in, RankWidth(arrangements - 1));
    if (rank >= arrangements) return Malformed("the rank is out of range");
    SplitIntoDigits(rank, digits);
    RETURN_IF_ERROR(ForEach(digits, [](RankDigit& digit) {
      digit.positions = UnrankCombination(digit.all, digit.rank);
    }));
    for (size_t i = digits.size(); i-- > 0;) text = PutInByte(text, digits[i]);
    return absl::OkStatus();
  }

 private:
  absl::Status ForEach(std::vector<RankDigit>& digits,
                       void (*work)(RankDigit&)) const {
    return ParallelFor(digits.size(), threads_, [&](size_t i) {
      work(digits[i]);
      return absl::OkStatus();
    });
  }

  absl::Status FindTotals(std::vector<RankDigit>& digits) const {
    return ForEach(digits, [](RankDigit& digit) {
      digit.all.total = Binomial(digit.all.size, digit.all.count);
    });
  }

  int threads_;
};

}  // namespace

MethodPtr MakeMultinomial(const Settings& settings) {
  return std::make_unique<MultinomialCoder>(settings.threads);
}

}  // namespace tally::lab
