#include "lib/files/pack/duplicates.h"

#include <xxhash.h>

#include <algorithm>
#include <iterator>
#include <optional>
#include <utility>

#include "lib/store/write/duplicate_finder.h"

namespace tally {
namespace {

constexpr size_t kHeadBytes = 4096;
// The last key is a hash of 64 bits, so different files seldom share one.
constexpr size_t kMostCandidates = 1;

// Narrows the candidates by ever costlier keys: size, a hash of the head, a
// hash of all. Files are always read in path order, so few directories are
// opened.
class FileComparer {
 public:
  FileComparer(const InputTree& tree, std::vector<InputSet> sets)
      : tree_(tree), sets_(std::move(sets)) {
    candidates_.reserve(sets_.size());
    for (size_t i = 0; i < sets_.size(); ++i) {
      candidates_.push_back({.set = i, .key = sets_[i][0]->member.size});
    }
  }

  absl::StatusOr<std::vector<InputSet>> Run() && {
    RETURN_IF_ERROR(Narrow(&FileComparer::HashHead));
    RETURN_IF_ERROR(Narrow(&FileComparer::HashAll));
    RETURN_IF_ERROR(Narrow(&FileComparer::FindTwin));
    for (const Candidate& candidate : candidates_) {
      if (!candidate.twin) continue;
      InputSet& twin = sets_[candidate.set];
      InputSet& first = sets_[*candidate.twin];
      first.insert(first.end(), twin.begin(), twin.end());
      twin.clear();
    }
    std::erase_if(sets_, [](const InputSet& set) { return set.empty(); });
    return std::move(sets_);
  }

 private:
  struct Candidate {
    size_t set = 0;
    uint64_t key = 0;
    std::optional<size_t> twin;  // An earlier set with the same bytes.
  };
  using Step = absl::Status (FileComparer::*)(PathResolver&, Candidate&) const;

  // Drops the candidates whose keys are unique, and takes the rest through a
  // step. One that fails gets no twin, and is reported when it is stored.
  absl::Status Narrow(Step step) {
    finder_ = DuplicateFinder<size_t>(kMostCandidates);
    for (const Candidate& candidate : candidates_)
      finder_.Add(candidate.key, candidate.set);
    std::erase_if(candidates_, [&](const Candidate& s) {
      return finder_.Count(s.key) == 1;
    });
    return tree_.ForEach(
        candidates_.size(), [&](PathResolver& resolver, size_t i) {
          (this->*step)(resolver, candidates_[i]).IgnoreError();
        });
  }

  absl::StatusOr<std::unique_ptr<OpenInput>> Open(PathResolver& resolver,
                                                  size_t set) const {
    return tree_.Open(resolver, *sets_[set][0], OpenInput::IfChanged::kFail);
  }

  absl::Status HashHead(PathResolver& resolver, Candidate& candidate) const {
    const Input& input = *sets_[candidate.set][0];
    if (input.compressed != nullptr) return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto head,
                     tree_.ReadHead(resolver, input, kHeadBytes));
    candidate.key =
        XXH3_64bits_withSeed(head.data(), head.size(), candidate.key);
    return absl::OkStatus();
  }

  absl::Status HashAll(PathResolver& resolver, Candidate& candidate) const {
    const Input& input = *sets_[candidate.set][0];
    const bool hashed = input.member.size <= kHeadBytes && !input.compressed;
    // Two files are compared for less than it takes to hash them.
    if (hashed || finder_.Count(candidate.key) == 2) return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto content, Open(resolver, candidate.set));
    while (true) {
      ASSIGN_OR_RETURN(const Stretch next, content->Next());
      if (next.end()) return absl::OkStatus();
      candidate.key = XXH3_64bits_withSeed(next.bytes.data(), next.bytes.size(),
                                           candidate.key + next.hole);
    }
  }

  absl::Status FindTwin(PathResolver& resolver, Candidate& candidate) const {
    const auto is_twin = [&](size_t set) -> absl::StatusOr<bool> {
      if (set == candidate.set) return false;
      ASSIGN_OR_RETURN(const auto first, Open(resolver, set));
      ASSIGN_OR_RETURN(const auto second, Open(resolver, candidate.set));
      ASSIGN_OR_RETURN(const Sameness sameness, Compare(*first, *second));
      return sameness == Sameness::kIdentical;
    };
    ASSIGN_OR_RETURN(candidate.twin, finder_.Find(candidate.key, is_twin));
    return absl::OkStatus();
  }

  const InputTree& tree_;
  std::vector<InputSet> sets_;
  std::vector<Candidate> candidates_;
  DuplicateFinder<size_t> finder_{kMostCandidates};
};

}  // namespace

absl::StatusOr<std::vector<InputSet>> FindDuplicates(const InputTree& tree,
                                                     const Inputs& inputs) {
  Inputs unread;
  std::ranges::copy_if(inputs, std::back_inserter(unread),
                       &Input::needs_reading);
  return FileComparer(tree, GroupByInode(unread)).Run();
}

}  // namespace tally
