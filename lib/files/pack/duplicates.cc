#include "lib/files/pack/duplicates.h"

#include <xxhash.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "absl/container/flat_hash_map.h"

namespace tally {
namespace {

constexpr size_t kHeadBytes = 4096;

// Narrows the candidates by ever dearer keys: size, a hash of the head, a hash
// of all. Files are always read in path order, which keeps the cursors still.
class Sieve {
 public:
  Sieve(const Tree& tree, std::vector<InputSet> sets)
      : tree_(tree), sets_(std::move(sets)) {
    suspects_.reserve(sets_.size());
    for (size_t i = 0; i < sets_.size(); ++i) {
      suspects_.push_back({.set = i, .key = sets_[i][0]->member.size});
    }
  }

  absl::StatusOr<std::vector<InputSet>> Run() && {
    RETURN_IF_ERROR(Sift(&Sieve::HashHead));
    RETURN_IF_ERROR(Sift(&Sieve::HashAll));
    RETURN_IF_ERROR(Sift(&Sieve::Prove));
    for (const Suspect& suspect : suspects_) {
      if (!suspect.proved) continue;
      InputSet& twin = sets_[suspect.set];
      InputSet& first = sets_[suspect.first];
      first.insert(first.end(), twin.begin(), twin.end());
      twin.clear();
    }
    std::erase_if(sets_, [](const InputSet& set) { return set.empty(); });
    return std::move(sets_);
  }

 private:
  struct Suspect {
    size_t set = 0;
    uint64_t key = 0;
    size_t first = 0;    // The first set with the same key.
    uint32_t alike = 0;  // How many have that key.
    bool proved = false;
  };
  using Step = absl::Status (Sieve::*)(Cursor&, Suspect&) const;

  // Clears the suspects whose keys are unique, and takes the rest through a
  // step. One that fails is never proved, and is reported when it is stored.
  absl::Status Sift(Step step) {
    absl::flat_hash_map<uint64_t, std::pair<size_t, uint32_t>> tallies;
    for (const Suspect& suspect : suspects_) {
      ++tallies.try_emplace(suspect.key, suspect.set, 0).first->second.second;
    }
    for (Suspect& suspect : suspects_) {
      std::tie(suspect.first, suspect.alike) = tallies[suspect.key];
    }
    std::erase_if(suspects_, [](const Suspect& s) { return s.alike == 1; });
    return tree_.ForEach(suspects_.size(), [&](Cursor& cursor, size_t i) {
      (this->*step)(cursor, suspects_[i]).IgnoreError();
    });
  }

  absl::StatusOr<std::unique_ptr<OpenInput>> Open(Cursor& cursor,
                                                  size_t set) const {
    return tree_.Open(cursor, *sets_[set][0], OpenInput::IfChanged::kFail);
  }

  absl::Status HashHead(Cursor& cursor, Suspect& suspect) const {
    const Input& input = *sets_[suspect.set][0];
    if (input.compressed != nullptr) return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto head,
                     tree_.ReadHead(cursor, input, kHeadBytes));
    suspect.key = XXH3_64bits_withSeed(head.data(), head.size(), suspect.key);
    return absl::OkStatus();
  }

  absl::Status HashAll(Cursor& cursor, Suspect& suspect) const {
    const Input& input = *sets_[suspect.set][0];
    const bool hashed = input.member.size <= kHeadBytes && !input.compressed;
    // Two files are compared for less than it takes to hash them.
    if (hashed || suspect.alike == 2) return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto content, Open(cursor, suspect.set));
    while (true) {
      ASSIGN_OR_RETURN(const Stretch next, content->Next());
      if (next.end()) return absl::OkStatus();
      suspect.key = XXH3_64bits_withSeed(next.bytes.data(), next.bytes.size(),
                                         suspect.key + next.hole);
    }
  }

  absl::Status Prove(Cursor& cursor, Suspect& suspect) const {
    if (suspect.set == suspect.first) return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto first, Open(cursor, suspect.first));
    ASSIGN_OR_RETURN(const auto twin, Open(cursor, suspect.set));
    ASSIGN_OR_RETURN(const Sameness sameness, Compare(*first, *twin));
    suspect.proved = sameness == Sameness::kIdentical;
    return absl::OkStatus();
  }

  const Tree& tree_;
  std::vector<InputSet> sets_;
  std::vector<Suspect> suspects_;
};

}  // namespace

absl::StatusOr<std::vector<InputSet>> FindDuplicates(const Tree& tree,
                                                     const Inputs& inputs) {
  Inputs unread;
  std::ranges::copy_if(inputs, std::back_inserter(unread),
                       &Input::needs_reading);
  return Sieve(tree, GroupByInode(unread)).Run();
}

}  // namespace tally
