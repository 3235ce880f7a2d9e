#include "lib/files/batches.h"

#include <limits>
#include <map>
#include <utility>

namespace tally {
namespace {

constexpr uint64_t kLeastBytesToSplit = 1 << 20;
constexpr uint64_t kLeastBatchBytes = 128 << 10;
constexpr size_t kMixedWeights = std::numeric_limits<size_t>::max();

}  // namespace

std::vector<Batch> PlanBatches(std::vector<InputSet> sets) {
  std::map<size_t, uint64_t> bytes_of_weight;
  uint64_t total = 0;
  for (const InputSet& set : sets) {
    bytes_of_weight[set.size()] += set[0]->data_bytes;
    total += set[0]->data_bytes;
  }

  std::map<size_t, Batch> batch_of_weight;
  for (InputSet& set : sets) {
    const bool apart = total >= kLeastBytesToSplit &&
                       bytes_of_weight[set.size()] >= kLeastBatchBytes;
    Batch& batch = batch_of_weight[apart ? set.size() : kMixedWeights];
    batch.bytes += set[0]->data_bytes;
    batch.sets.push_back(std::move(set));
  }

  std::vector<Batch> batches;
  batches.reserve(batch_of_weight.size());
  for (auto& [weight, batch] : batch_of_weight) {
    batches.push_back(std::move(batch));
  }
  return batches;
}

}  // namespace tally
