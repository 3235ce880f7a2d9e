#include "lib/search/questions/classify.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "lib/search/questions/count.h"
#include "lib/search/questions/tasks.h"

namespace tally {
namespace {

// The text is scored in blocks, which bounds the memory.
constexpr uint64_t kNgramsAtOnce = 1 << 22;
constexpr uint64_t kMemoryPerNgram = 128;

// How many occurrences the shorter context's prediction is worth, beside those
// of a context seen `count` times. Witten and Bell use the number of different
// bytes that follow it, which grows about so, and needs no further counting.
double BackOffWeight(double count) { return 2 * std::cbrt(count); }

// The distinct substrings of a text, up to some length.
class Ngrams {
 public:
  Ngrams(std::string_view text, size_t longest)
      : longest_(longest), index_(text.size() * longest) {
    const auto window = [&](uint32_t at) { return text.substr(at, longest); };
    std::vector<uint32_t> order(text.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, window);

    std::string_view last;
    std::vector<uint32_t> path;  // The indexes of `last`'s prefixes.
    for (const uint32_t at : order) {
      const std::string_view gram = window(at);
      path.resize(std::ranges::mismatch(gram, last).in1 - gram.begin());
      while (path.size() < gram.size()) {
        path.push_back(distinct_.size());
        distinct_.push_back(gram.substr(0, path.size()));
      }
      std::ranges::copy(path, &index_[at * longest]);
      last = gram;
    }
  }

  std::span<const std::string_view> distinct() const { return distinct_; }
  // Where the `length` bytes at `at` are in distinct().
  uint32_t IndexOf(size_t at, size_t length) const {
    return index_[at * longest_ + length - 1];
  }

 private:
  const size_t longest_;
  std::vector<uint32_t> index_;
  std::vector<std::string_view> distinct_;
};

// The counts of a text's n-grams in one archive.
struct NgramModel {
  double Count(size_t at, size_t length) const {
    return length == 0 ? total : counts[ngrams.IndexOf(at, length)];
  }

  // Of the text's byte at `at`.
  double Probability(size_t at, size_t order) const {
    double probability = 1.0 / 256;
    for (size_t length = 0; length <= std::min(order, at); ++length) {
      const double context = Count(at - length, length);
      if (context == 0) break;
      const double weight = BackOffWeight(context);
      probability = (Count(at - length, length + 1) + weight * probability) /
                    (context + weight);
    }
    return probability;
  }

  const Ngrams& ngrams;
  uint64_t total;
  std::vector<uint64_t> counts;
};

// Adds to each archive's `bits` the cost of `block` after its first `context`
// bytes.
absl::Status AddBits(const ArchiveList& archives, std::string_view block,
                     size_t context, uint32_t order, const Resources& resources,
                     std::span<double> bits) {
  const Ngrams ngrams(block, order + 1);
  return ForEachArchive(
      archives, resources,
      [&](size_t i, const Archive& archive,
          const Resources& share) -> absl::Status {
        NgramModel model{ngrams, archive.content_bytes()};
        ASSIGN_OR_RETURN(model.counts, CountStrings(ListOfOne(archive),
                                                    ngrams.distinct(), share));
        for (size_t at = context; at < block.size(); ++at) {
          bits[i] -= std::log2(model.Probability(at, order));
        }
        return absl::OkStatus();
      });
}

}  // namespace

absl::StatusOr<std::vector<ClassScore>> ScoreClasses(
    const ArchiveList& archives, std::string_view text, uint32_t order,
    const Resources& resources) {
  const uint64_t ngrams = std::min(
      kNgramsAtOnce, resources.memory / resources.threads / kMemoryPerNgram);
  const size_t stride = std::max<size_t>(ngrams / (order + 1), 1);
  std::vector<double> bits(archives.size);
  for (size_t begin = 0; begin < text.size(); begin += stride) {
    const size_t context = std::min<size_t>(begin, order);
    RETURN_IF_ERROR(AddBits(archives,
                            text.substr(begin - context, context + stride),
                            context, order, resources, bits));
  }
  std::vector<ClassScore> scores;
  for (size_t i = 0; i < bits.size(); ++i) {
    scores.push_back({i, bits[i] / static_cast<double>(text.size())});
  }
  std::ranges::stable_sort(scores, {}, &ClassScore::bits_per_byte);
  return scores;
}

}  // namespace tally
