#include "lib/search/questions/subset_probe.h"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lib/index/segment/least_costs.h"
#include "lib/store/read/subset.h"

namespace tally {
namespace {

// Probing may cost this share of a listing, as it may save nothing.
constexpr double kProbingShare = 1.0 / 8;
constexpr size_t kMostProbedPatterns = 64;

// The longest part of `pattern` that is one node in any trie.
std::string LongestPlainRun(const CountQuery& pattern) {
  if (pattern.ignore_case || pattern.json_string) return "";
  const std::string_view bytes = pattern.bytes;
  std::string_view longest;
  for (size_t begin = 0, at = 0; at < bytes.size(); ++at) {
    if (bytes[at] == '\n' || (at < pattern.wild.size() && pattern.wild[at])) {
      begin = at + 1;
    } else if (at + 1 - begin > longest.size()) {
      longest = bytes.substr(begin, at + 1 - begin);
    }
  }
  return std::string(longest);
}

class SubsetProber {
 public:
  SubsetProber(std::vector<std::string> strings, const ArchiveList& archives,
               int threads, Probing probing)
      : strings_(std::move(strings)),
        archives_(archives),
        threads_(threads),
        probing_(probing),
        results_(archives.size) {}

  absl::StatusOr<std::shared_ptr<const Archive>> Open(size_t index) {
    ASSIGN_OR_RETURN(const auto subset, archives_.open_unweighed(index));
    if (subset->has_exact_weights()) return subset;
    Result& result = results_[index];
    const std::lock_guard lock(result.mutex);
    if (!result.probed && (probing_ == Probing::kAlways || Pays(*subset))) {
      ASSIGN_OR_RETURN(result.commit, Probe(*subset));
    }
    result.probed = true;
    if (!result.commit) return Archive::Weighed(subset);
    const auto reduced = std::make_shared<const Archive>(
        subset->frames(), FoundCommit{*result.commit, subset->commit_frame()});
    return Archive::Subset(reduced, subset->catalog().filter());
  }

 private:
  struct Result {
    std::mutex mutex;
    bool probed = false;
    std::unique_ptr<format::Commit> commit;
  };

  // Far away, a listing takes one round of reads, and a probe many.
  bool Pays(const Archive& subset) const {
    size_t steps = 0;
    for (const std::string& string : strings_) steps += string.size();
    steps *= subset.commit().segments.size();
    return !subset.remote() && static_cast<double>(steps) * kStepCost <
                                   ListingCost(subset) * kProbingShare;
  }

  // A segment that cannot be read may yet hold nothing of the subset.
  bool MayHold(const Archive& archive, SegmentId id) const {
    const auto segment = archive.OpenSegment(id);
    const Trie* const trie = segment.ok() ? (*segment)->index() : nullptr;
    return trie == nullptr ||
           std::ranges::any_of(strings_, [&](const std::string& string) {
             const auto node = trie->Descend(trie->Root(), string);
             return !node.ok() || !node->empty();
           });
  }

  // The commit with the segments that matter, weighed. Null if those have so
  // many pieces that a listing is quicker.
  absl::StatusOr<std::unique_ptr<format::Commit>> Probe(
      const Archive& subset) const {
    // A string may cross from one piece of an irregular member to the next.
    ASSIGN_OR_RETURN(const std::vector<Member> irregular,
                     subset.catalog().Irregular());
    std::set<SegmentId> crossed;
    for (const Member& member : irregular) {
      for (const Extent& extent : member.extents) {
        if (!extent.hole) crossed.insert(extent.piece.segment);
      }
    }
    auto commit = std::make_unique<format::Commit>(subset.commit());
    std::vector<format::SegmentEntry>& entries = commit->segments;
    const auto drop_unused = [&] {
      std::erase_if(entries, [](const auto& it) { return it.live_bytes == 0; });
    };
    RETURN_IF_ERROR(ParallelFor(entries.size(), threads_, [&](size_t i) {
      if (!crossed.contains(entries[i].id) && !MayHold(subset, entries[i].id)) {
        entries[i].live_bytes = 0;
      }
      return absl::OkStatus();
    }));
    drop_unused();
    uint64_t pieces = 0;
    for (const format::SegmentEntry& entry : entries) pieces += entry.pieces();
    if (probing_ == Probing::kIfCheaper && pieces > commit->members / 2) {
      return nullptr;
    }
    RETURN_IF_ERROR(ParallelFor(entries.size(), threads_, [&](size_t i) {
      ASSIGN_OR_RETURN(entries[i], WeighSegment(subset, entries[i]));
      return absl::OkStatus();
    }));
    drop_unused();
    return commit;
  }

  const std::vector<std::string> strings_;
  const ArchiveList archives_;
  const int threads_;
  const Probing probing_;
  std::vector<Result> results_;
};

}  // namespace

ArchiveList NarrowedTo(std::span<const CountQuery> patterns,
                       const ArchiveList& archives, const Resources& resources,
                       Probing probing) {
  // All the parts of a question must divide the same list of segments.
  if (!archives.open_unweighed || archives.part.count > 1 ||
      patterns.size() > kMostProbedPatterns) {
    return archives;
  }
  std::vector<std::string> strings;
  for (const CountQuery& pattern : patterns) {
    if (strings.emplace_back(LongestPlainRun(pattern)).empty()) return archives;
  }
  // Several archives are opened side by side.
  const auto prober = std::make_shared<SubsetProber>(
      std::move(strings), archives, archives.size == 1 ? resources.threads : 1,
      probing);
  return {archives.size,
          [prober](size_t index) { return prober->Open(index); }};
}

}  // namespace tally
