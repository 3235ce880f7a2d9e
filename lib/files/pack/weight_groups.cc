#include "lib/files/pack/weight_groups.h"

#include <algorithm>
#include <map>
#include <utility>

#include "lib/store/write/similarity.h"
#include "lib/store/write/weights.h"

namespace tally {
namespace {

// Smaller files stay with the file before them, which keeps the ordering of a
// million files cheap.
constexpr uint64_t kLeastPlacedBytes = 4096;
constexpr uint32_t kRunsPerSegment = 64;

// The indexes of `sets`, in an order that keeps similar files close.
std::vector<size_t> OrderBySimilarity(const std::vector<InputSet>& sets) {
  std::vector<SizedPath> files;
  std::vector<size_t> starts;  // For each file, its first index in `sets`.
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
void PutSimilarFilesTogether(std::vector<InputSet>& sets, uint64_t run_bytes) {
  std::vector<size_t> order = OrderBySimilarity(sets);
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

std::vector<WeightGroup> GroupByWeight(std::vector<InputSet> sets,
                                       const Layout& layout) {
  WeightClasses census(layout);
  for (const InputSet& set : sets) census.Add(set.size(), set[0]->data_bytes);

  std::map<uint64_t, WeightGroup> group_of_weight;
  for (InputSet& set : sets) {
    WeightGroup& group = group_of_weight[census.BatchOf(set.size())];
    group.bytes += set[0]->data_bytes;
    group.sets.push_back(std::move(set));
  }

  std::vector<WeightGroup> groups;
  groups.reserve(group_of_weight.size());
  for (auto& [weight, group] : group_of_weight) {
    if (group.bytes > layout.segment_bytes) {
      PutSimilarFilesTogether(group.sets,
                              layout.segment_bytes / kRunsPerSegment);
    }
    groups.push_back(std::move(group));
  }
  return groups;
}

}  // namespace tally
