// The code from the proof of the AEP. The text is taken for independent draws
// with its own byte frequencies, and cut into sequences of n bytes. A typical
// one is a 0 and its index in the typical set, and any other a 1 and its index
// among all sequences. Bytes left over are sent plain.

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "tools/papers/acri/multisets.h"
#include "tools/papers/core/static_coders.h"

namespace tally::lab {
namespace {

constexpr double kMaxSequences = 0x1p56;
constexpr double kMaxClasses = 0x1p22;

// Logarithms are rounded to this unit, so that the last digit of one library's
// log2 does not decide what is typical.
constexpr double kInformationUnit = 0x1p-24;

enum class Typicality {
  kNearEntropy,  // The textbook's: within ε bits a byte of the entropy.
  kLikeliest,    // Appendix B's: the likeliest, up to a probability of 1 - ε.
};

struct TypicalRule {
  Typicality typicality;
  uint32_t length = 0;
  double epsilon = 0;
};

// Sequences over the bytes that occur, each also a number in that base.
class TypicalSet {
 public:
  static absl::StatusOr<TypicalSet> Of(const Histogram& counts, uint32_t total,
                                       TypicalRule rule) {
    TypicalSet set(AlphabetOf(counts), rule.length);
    double sequences = 1;
    double classes = 1;
    for (uint32_t i = 0; i < rule.length; ++i) {
      sequences *= set.alphabet_.size();
      classes = classes * (set.alphabet_.size() + i) / (i + 1);
      set.sequences_ *= set.alphabet_.size();
    }
    if (sequences > kMaxSequences || classes > kMaxClasses) {
      return absl::InvalidArgumentError(absl::StrCat(
          "too many sequences of ", rule.length, " bytes to classify, as ",
          set.alphabet_.size(), " distinct bytes occur"));
    }
    set.Fill(set.Candidates(counts, total, rule), rule);
    return set;
  }

  void Write(std::string_view bytes, BitWriter& out) const {
    Letters sequence(bytes.size());
    for (size_t i = 0; i < bytes.size(); ++i) {
      sequence[i] = letter_of_[static_cast<uint8_t>(bytes[i])];
    }
    Letters multiset = sequence;
    std::sort(multiset.begin(), multiset.end());
    const auto found = first_index_.find(NumberOf(multiset));
    out.Write(found == first_index_.end(), 1);
    if (found == first_index_.end()) {
      out.WriteBetween(NumberOf(sequence), 0, sequences_ - 1);
    } else {
      out.WriteBetween(
          found->second + PlaceInClass(sequence, std::move(multiset)), 0,
          size_ - 1);
    }
  }

  void Read(BitReader& in, std::string& text) const {
    Letters sequence;
    if (in.Read(1) == 1) {
      sequence = LettersOf(in.ReadBetween(0, sequences_ - 1));
    } else if (size_ > 0) {
      const uint64_t index = in.ReadBetween(0, size_ - 1);
      const Class& own = std::partition_point(
          classes_.begin(), classes_.end(),
          [index](const Class& other) { return other.first <= index; })[-1];
      sequence = SequenceAt(index - own.first, LettersOf(own.multiset));
    } else {
      in.Fail();
    }
    for (const uint8_t letter : sequence) text.push_back(alphabet_[letter]);
  }

  void Describe(Quantities& out) const {
    out.Add("typical_count", size_);
    out.Add("typical_classes", classes_.size());
    out.AddDecimal("typical_probability", probability_, 6);
  }

 private:
  struct Class {
    uint64_t multiset = 0;
    double probability = 0;  // Of each of its sequences.
    uint64_t first = 0;      // Their first index.
  };

  TypicalSet(std::vector<uint8_t> alphabet, uint32_t length)
      : alphabet_(std::move(alphabet)), length_(length) {
    for (size_t i = 0; i < alphabet_.size(); ++i) letter_of_[alphabet_[i]] = i;
  }

  // The classes that may be typical, in the order of their indexes.
  std::vector<Class> Candidates(const Histogram& counts, double total,
                                TypicalRule rule) const {
    std::vector<double> probability;
    std::vector<double> information;
    double entropy = 0;
    for (const uint8_t byte : alphabet_) {
      const double p = probability.emplace_back(counts[byte] / total);
      entropy += p * information.emplace_back(
                         std::round(-std::log2(p) / kInformationUnit) *
                         kInformationUnit);
    }
    const bool ranked = rule.typicality == Typicality::kLikeliest;
    std::vector<Class> classes;
    Letters multiset(length_);
    do {
      double product = 1;
      double bits = 0;
      for (const uint8_t letter : multiset) {
        product *= probability[letter];
        bits += information[letter];
      }
      if (ranked || std::abs(bits / length_ - entropy) <= rule.epsilon) {
        classes.push_back({NumberOf(multiset), product});
      }
    } while (NextMultiset(multiset, static_cast<int>(alphabet_.size())));
    if (ranked) {
      std::stable_sort(classes.begin(), classes.end(),
                       [](const Class& a, const Class& b) {
                         return a.probability > b.probability;
                       });
    }
    return classes;
  }

  void Fill(const std::vector<Class>& candidates, TypicalRule rule) {
    for (const Class& candidate : candidates) {
      if (rule.typicality == Typicality::kLikeliest &&
          probability_ >= 1 - rule.epsilon) {
        return;
      }
      classes_.emplace_back(candidate).first = size_;
      first_index_[candidate.multiset] = size_;
      const uint64_t members = ClassSize(LettersOf(candidate.multiset));
      size_ += members;
      probability_ += members * candidate.probability;
    }
  }

  uint64_t NumberOf(const Letters& letters) const {
    uint64_t number = 0;
    for (const uint8_t letter : letters) {
      number = number * alphabet_.size() + letter;
    }
    return number;
  }

  Letters LettersOf(uint64_t number) const {
    Letters letters(length_);
    for (size_t i = length_; i-- > 0; number /= alphabet_.size()) {
      letters[i] = number % alphabet_.size();
    }
    return letters;
  }

  std::vector<uint8_t> alphabet_;
  std::array<uint8_t, 256> letter_of_{};
  uint32_t length_;
  uint64_t sequences_ = 1;  // Typical or not.

  std::vector<Class> classes_;
  absl::flat_hash_map<uint64_t, uint64_t> first_index_;  // By multiset.
  uint64_t size_ = 0;
  double probability_ = 0;
};

class TypicalSetCoder final : public StaticCoder {
 public:
  TypicalSetCoder(Typicality typicality, const Settings& settings)
      : rule_{typicality, settings.numbers[0], settings.numbers[1] / 100.0} {}

  absl::Status EncodeData(std::string_view text, const Histogram& counts,
                          Encoding& out) const override {
    if (text.size() >= rule_.length) {
      ASSIGN_OR_RETURN(const TypicalSet set,
                       TypicalSet::Of(counts, text.size(), rule_));
      for (; text.size() >= rule_.length; text.remove_prefix(rule_.length)) {
        set.Write(text.substr(0, rule_.length), out.bits);
      }
      set.Describe(out.notes);
    }
    out.bits.WriteBytes(text);
    return absl::OkStatus();
  }

  absl::Status DecodeData(BitReader& in, const Histogram& counts, uint32_t size,
                          std::string& text) const override {
    if (size >= rule_.length) {
      const absl::StatusOr<TypicalSet> set =
          TypicalSet::Of(counts, size, rule_);
      if (!set.ok()) return Malformed(MessageOf(set.status()));
      while (size - text.size() >= rule_.length && in.ok()) set->Read(in, text);
    }
    in.ReadBytes(size - text.size(), text);
    return absl::OkStatus();
  }

 private:
  TypicalRule rule_;
};

}  // namespace

MethodPtr MakeTypicalSet(const Settings& settings) {
  return std::make_unique<TypicalSetCoder>(Typicality::kNearEntropy, settings);
}

MethodPtr MakeLikeliestSet(const Settings& settings) {
  return std::make_unique<TypicalSetCoder>(Typicality::kLikeliest, settings);
}

}  // namespace tally::lab
