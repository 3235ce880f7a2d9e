#include "lib/files/pack/batches.h"

#include <algorithm>
#include <map>
#include <utility>

#include "lib/store/write/similarity.h"
#include "lib/store/write/weights.h"

namespace tally {
namespace {

// Smaller files go with the one before them, which keeps a million cheap.
constexpr uint64_t kLeastPlacedBytes = 4096;
constexpr uint32_t kRunsPerSegment = 64;

// The indexes of `sets`, in an order that keeps similar files close.
std::vector<size_t> OrderByLikeness(const std::vector<InputSet>& sets) {
  std::vector<SizedPath> files;
  std::vector<size_t> starts;  // Of the stretch of sets that each file leads.
  for (size_t i = 0; i < sets.size(); ++i) {
    const Input& input = *sets[i][0];
    if (i > 0 && input.data_bytes < kLeastPlacedBytes) continue;
    files.push_back({input.member.path, input.data_bytes});
    starts.push_back(i);
  }
  starts.push_back(sets.size());

  std::vector<std::pair<SimilarityKey, size_t>> placed;
  for (const SimilarityKey place : SimilarityKeys(files)) {
    placed.emplace_back(place, placed.size());
  }
  std::sort(placed.begin(), placed.end());
  std::vector<size_t> order;
  order.reserve(sets.size());
  for (const auto& [place, file] : placed) {
    for (size_t i = starts[file]; i < starts[file + 1]; ++i) order.push_back(i);
  }
  return order;
}

// A trie's size does not depend on the order within it, but the catalog's does.
// So each short run goes back to path order.
void PutLikeBesideLike(std::vector<InputSet>& sets, uint64_t run_bytes) {
  std::vector<size_t> order = OrderByLikeness(sets);
  for (auto end = order.begin(); end != order.end();) {
    const auto begin = end;
    for (uint64_t bytes = 0; end != order.end() && bytes <= run_bytes; ++end) {
      bytes += sets[*end][0]->data_bytes;
    }
    std::sort(begin, end);
  }
  std::vector<InputSet> ordered;
  ordered.reserve(sets.size());
  for (const size_t i : order) ordered.push_back(std::move(sets[i]));
  sets = std::move(ordered);
}

}  // namespace

std::vector<Batch> PlanBatches(std::vector<InputSet> sets,
                               const Layout& layout) {
  WeightClasses census(layout);
  for (const InputSet& set : sets) census.Add(set.size(), set[0]->data_bytes);

  std::map<uint64_t, Batch> batch_of_weight;
  for (InputSet& set : sets) {
    Batch& batch = batch_of_weight[census.BatchOf(set.size())];
    batch.bytes += set[0]->data_bytes;
    batch.sets.push_back(std::move(set));
  }

  std::vector<Batch> batches;
  batches.reserve(batch_of_weight.size());
  for (auto& [weight, batch] : batch_of_weight) {
    if (batch.bytes > layout.segment_bytes) {
      PutLikeBesideLike(batch.sets, layout.segment_bytes / kRunsPerSegment);
    }
    batches.push_back(std::move(batch));
  }
  return batches;
}

}  // namespace tally
