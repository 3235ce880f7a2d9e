#include "lib/search/questions/classify.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "lib/search/questions/count.h"

namespace tally {
namespace {

// Bounds the memory that one stretch of the text takes.
constexpr size_t kGramsAtOnce = 1 << 22;

// How many occurrences the shorter context's prediction is worth, beside those
// of a context seen `count` times. Witten and Bell use the number of different
// bytes that follow it, which grows about so, and needs no further counting.
double BackOffWeight(double count) { return 2 * std::cbrt(count); }

// How often each string of a text occurs in an archive, up to some length.
class GramCounts {
 public:
  static absl::StatusOr<GramCounts> Of(std::string_view text, size_t longest,
                                       const Archive* archive,
                                       const Resources& resources) {
    const auto window = [&](uint32_t at) { return text.substr(at, longest); };
    std::vector<uint32_t> order(text.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, window);

    GramCounts grams;
    grams.longest_ = longest;
    grams.index_.resize(text.size() * longest);
    std::vector<std::string_view> distinct;
    std::string_view last;
    std::vector<uint32_t> path;  // The indexes of `last`'s prefixes.
    for (const uint32_t at : order) {
      const std::string_view gram = window(at);
      path.resize(std::ranges::mismatch(gram, last).in1 - gram.begin());
      while (path.size() < gram.size()) {
        path.push_back(distinct.size());
        distinct.push_back(gram.substr(0, path.size()));
      }
      std::ranges::copy(path, &grams.index_[at * longest]);
      last = gram;
    }
    ASSIGN_OR_RETURN(grams.counts_,
                     CountStrings({&archive, 1}, distinct, resources));
    grams.total_ = archive->commit().content_bytes();
    return grams;
  }

  double Count(size_t at, size_t length) const {
    return length == 0 ? total_ : counts_[index_[at * longest_ + length - 1]];
  }

 private:
  size_t longest_ = 0;
  uint64_t total_ = 0;
  std::vector<uint32_t> index_;  // In `counts_`, by offset and then length.
  std::vector<uint64_t> counts_;
};

double Probability(const GramCounts& grams, size_t at, size_t order) {
  double probability = 1.0 / 256;
  for (size_t length = 0; length <= std::min(order, at); ++length) {
    const double context = grams.Count(at - length, length);
    if (context == 0) break;
    const double weight = BackOffWeight(context);
    probability =
        (grams.Count(at - length, length + 1) + weight * probability) /
        (context + weight);
  }
  return probability;
}

}  // namespace

absl::StatusOr<double> CostInBits(std::string_view text, const Archive& archive,
                                  uint32_t order, const Resources& resources) {
  const size_t stride = kGramsAtOnce / (order + 1);
  double bits = 0;
  for (size_t begin = 0; begin < text.size(); begin += stride) {
    const size_t context = std::min<size_t>(begin, order);
    const std::string_view stretch =
        text.substr(begin - context, context + stride);
    ASSIGN_OR_RETURN(const GramCounts grams,
                     GramCounts::Of(stretch, order + 1, &archive, resources));
    for (size_t at = context; at < stretch.size(); ++at) {
      bits -= std::log2(Probability(grams, at, order));
    }
  }
  return bits;
}

}  // namespace tally
