#include "lib/search/questions/overlap.h"

#include <algorithm>
#include <atomic>
#include <functional>
#include <limits>
#include <mutex>
#include <optional>
#include <utility>

#include "lib/index/segment/least_costs.h"
#include "lib/search/questions/boundaries.h"
#include "lib/search/questions/count.h"
#include "lib/search/questions/overlap_members.h"
#include "lib/search/questions/stretch_scanner.h"
#include "lib/search/questions/stretch_search.h"
#include "lib/search/questions/tasks.h"
#include "lib/support/base/task_window.h"

namespace tally {
namespace {

// For each text.
using StretchLists = std::vector<std::vector<HeldStretch>>;

// About how many steps a search of an index takes for each byte of the texts,
// and the nanoseconds that a scan spends on each.
constexpr double kStepsPerSoughtByte = 3;
constexpr double kScanCostPerSoughtByte = 100;
// So many of a stretch's rows are tried in turn, for one in a live piece.
constexpr uint32_t kRowsToTry[] = {1, 8, 64};
// A search for more reads too many pages to run in every remote segment at
// once.
constexpr uint64_t kFewSoughtBytes = 256;
constexpr size_t kTextsPerWalk = 8;  // At least, for a thread to pay.

// Nothing if the first rows of `nodes` are all in removed pieces.
absl::StatusOr<std::optional<uint32_t>> FindLivePiece(
    const Segment& segment, std::span<const uint64_t> weights,
    std::vector<Node> nodes, const ReadOptions& options, SpelledWalk& walk) {
  for (const uint32_t rows : kRowsToTry) {
    std::vector<Node> tried;
    for (uint32_t left = rows; left > 0 && !nodes.empty();) {
      Node& node = nodes.back();
      const uint32_t taken = std::min(left, node.count());
      tried.push_back({node.end - taken, node.end});
      left -= taken;
      node.end -= taken;
      if (node.empty()) nodes.pop_back();
    }
    if (tried.empty()) break;
    walk.Spend(LeastFindLinesCost(segment, RowCount(tried), {}) / kStepCost);
    ASSIGN_OR_RETURN(const auto pieces, PiecesOfRows(segment, tried, options));
    for (const uint32_t piece : pieces) {
      if (weights[piece] != 0) return piece;
    }
  }
  return std::nullopt;
}

// Gathers the stretches of some texts from every segment and boundary.
// Thread-safe.
class OverlapBatch {
 public:
  OverlapBatch(std::span<const std::string> texts,
               const OverlapOptions& options, OverlapMethod method)
      : spelling_{.json_string = options.json_string},
        min_length_(options.min_length),
        method_(method),
        held_(texts.size()),
        longest_(texts.size()) {
    texts_.reserve(texts.size());
    for (const std::string& text : texts) {
      const SoughtText& sought = texts_.emplace_back(text, spelling_);
      uint32_t most_bytes = 0;
      for (const char32_t character : sought.characters) {
        most_bytes += spelling_.MostBytes(character);
      }
      bounds_.Include(text);
      bounds_.longest_pattern = std::max(bounds_.longest_pattern, most_bytes);
      bytes_ += text.size();
    }
  }

  absl::Status AddSegment(const SegmentTask& task) {
    if (bytes_ == 0 || task.entry.live_bytes == 0) return absl::OkStatus();
    ASSIGN_OR_RETURN(std::optional<StretchLists> found, SearchIndex(task));
    if (!found) {
      RETURN_IF_ERROR(AwaitWorker());
      ASSIGN_OR_RETURN(const std::vector<Slice> live, LivePieces(task));
      StretchScanner scanner(automaton(), spelling_);
      RETURN_IF_ERROR(VisitSlices(*task.segment, live, bounds_, task.options,
                                  [&](size_t i, std::string_view text, Weight) {
                                    scanner.Scan(text, live[i].piece);
                                    return absl::OkStatus();
                                  }));
      found = scanner.Finish(min_length_);
    }
    Take(std::move(*found), task.archive_index,
         [&](StretchHolder& holder) { holder.segment = task.entry.id; });
    return absl::OkStatus();
  }

  // Whatever its weight, each text of a boundary is part of its member.
  absl::Status AddBoundaries(size_t index, const Archive& archive,
                             const Resources& resources) {
    if (bytes_ == 0) return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto irregular, archive.catalog().Irregular());
    std::optional<StretchScanner> scanner;
    RETURN_IF_ERROR(
        VisitBoundaries(archive, irregular, bounds_, resources,
                        [&](size_t member, std::string_view text, Weight) {
                          if (!scanner) scanner.emplace(automaton(), spelling_);
                          scanner->Scan(text, member);
                          return absl::OkStatus();
                        }));
    if (!scanner) return absl::OkStatus();
    Take(scanner->Finish(min_length_), index, [](StretchHolder& holder) {
      holder.kind = StretchHolder::Kind::kIrregularMember;
    });
    return absl::OkStatus();
  }

  // Once all has been added.
  const StretchLists& held() const { return held_; }

 private:
  const SuffixAutomaton& automaton() {
    std::call_once(built_, [this] { automaton_.emplace(texts_); });
    return *automaton_;
  }

  // How many steps the index may take before a scan is the quicker.
  double StepsWorthTaking(const SegmentTask& task) const {
    if (method_ == OverlapMethod::kScan) return 0;
    if (method_ == OverlapMethod::kIndex) {
      return std::numeric_limits<double>::infinity();
    }
    const uint64_t live = task.entry.live_bytes;
    return (LeastReadCost(*task.segment, live) +
            live * StretchScanner::CostPerByte(bytes_) +
            bytes_ * kScanCostPerSoughtByte) /
           kStepCost;
  }

  // Nothing if the segment is to be scanned. The index also has the removed
  // pieces, so its answer stands only if each stretch proves to be live.
  absl::StatusOr<std::optional<StretchLists>> SearchIndex(
      const SegmentTask& task) const {
    const Segment& segment = *task.segment;
    const double steps = StepsWorthTaking(task);
    if (segment.index() == nullptr || steps < bytes_ * kStepsPerSoughtByte) {
      return std::nullopt;
    }
    if (bytes_ > kFewSoughtBytes) RETURN_IF_ERROR(AwaitWorker());
    segment.LimitPageCache(task.options.memory / 2);
    std::vector<uint64_t> weights;
    if (task.entry.live_bytes < task.entry.text_bytes) {
      weights = task.entry.Weights();
    }
    const size_t walks = std::clamp<size_t>(texts_.size() / kTextsPerWalk, 1,
                                            task.options.threads);
    const ReadOptions each = {.memory = task.options.memory / walks};
    StretchLists lists(texts_.size());
    std::atomic<size_t> next = 0;
    std::atomic<bool> failed = false;
    RETURN_IF_ERROR(ParallelFor(walks, walks, [&](size_t) -> absl::Status {
      // The estimate may be low, and what is spent is lost by giving up.
      SpelledWalk walk(*segment.index(), spelling_, 2 * steps / walks,
                       each.memory);
      StretchSearch search(walk, min_length_);
      for (size_t i = next++; i < texts_.size() && !failed; i = next++) {
        ASSIGN_OR_RETURN(const auto found, search.Find(texts_[i], longest_[i]));
        for (const IndexedStretch& stretch : found) {
          std::optional<StretchHolder> holder;
          if (!weights.empty()) {
            ASSIGN_OR_RETURN(
                const auto piece,
                FindLivePiece(segment, weights, stretch.nodes, each, walk));
            if (piece) holder = {.index = *piece};
          } else if (!stretch.nodes.empty()) {
            holder = {.kind = StretchHolder::Kind::kRow,
                      .index = stretch.nodes[0].begin};
          }
          if (!holder || walk.exhausted()) break;
          lists[i].push_back({stretch.begin, stretch.end, 0, *holder});
        }
        if (walk.exhausted() || lists[i].size() < found.size()) failed = true;
      }
      return absl::OkStatus();
    }));
    if (failed) return std::nullopt;
    return lists;
  }

  template <typename Complete>
  void Take(StretchLists lists, size_t archive, const Complete& complete) {
    const std::lock_guard lock(mutex_);
    for (size_t i = 0; i < lists.size(); ++i) {
      if (lists[i].empty()) continue;
      for (HeldStretch& stretch : lists[i]) {
        stretch.archive = archive;
        complete(stretch.holder);
        held_[i].push_back(stretch);
        if (stretch.size() > longest_[i]) longest_[i] = stretch.size();
      }
      // So that the order in which segments finish does not choose the member.
      std::ranges::sort(held_[i], {}, &HeldStretch::holder);
      KeepMaximal(held_[i]);
      DropShortStretches(min_length_, held_[i]);
    }
  }

  const Spelling spelling_;
  const uint64_t min_length_;
  const OverlapMethod method_;
  std::vector<SoughtText> texts_;
  uint64_t bytes_ = 0;
  StringBounds bounds_;
  std::once_flag built_;
  std::optional<SuffixAutomaton> automaton_;

  std::mutex mutex_;  // Guards `held_`, and the writing of `longest_`.
  StretchLists held_;
  // The bytes of each text's longest so far. Later segments need no shorter.
  std::vector<std::atomic<uint32_t>> longest_;
};

absl::StatusOr<std::vector<HolderPaths>> NameMembers(
    const ArchiveList& archives, const StretchLists& lists,
    const Resources& resources) {
  std::vector<HolderPaths> paths(archives.size);
  for (const std::vector<HeldStretch>& list : lists) {
    for (const HeldStretch& stretch : list) {
      paths[stretch.archive].try_emplace(stretch.holder);
    }
  }
  RETURN_IF_ERROR(ForEachArchive(
      archives, resources,
      [&](size_t i, const Archive& archive, const Resources& share) {
        return NameHolders(archive, share, paths[i]);
      }));
  return paths;
}

absl::Status AppendOverlaps(const ArchiveList& archives, OverlapBatch& batch,
                            const OverlapOptions& options,
                            const Resources& resources,
                            std::vector<Overlap>& overlaps) {
  RETURN_IF_ERROR(ForEachSegment(
      archives, resources, std::bind_front(&OverlapBatch::AddSegment, &batch)));
  RETURN_IF_ERROR(
      ForEachArchive(archives, resources,
                     std::bind_front(&OverlapBatch::AddBoundaries, &batch)));
  std::vector<HolderPaths> paths;
  if (options.name_members) {
    ASSIGN_OR_RETURN(paths, NameMembers(archives, batch.held(), resources));
  }
  for (const std::vector<HeldStretch>& list : batch.held()) {
    Overlap& overlap = overlaps.emplace_back();
    for (const auto& [begin, end, archive, holder] : list) {
      OverlapSpan span = {begin, end, archive};
      if (options.name_members) span.path = paths[archive].at(holder);
      if (IsLongerStretch(span, overlap.longest)) overlap.longest = span;
      if (span.size() >= options.min_length) {
        overlap.spans.push_back(std::move(span));
      }
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<Overlap>> MeasureOverlaps(
    const ArchiveList& archives, std::span<const std::string> texts,
    const OverlapOptions& options, const Resources& resources,
    OverlapMethod method) {
  // A suffix automaton takes several times the memory of a trie.
  const uint64_t most_bytes = StringBytesAtOnce(resources) / 4 + 1;
  std::vector<Overlap> overlaps;
  while (!texts.empty()) {
    size_t taken = 0;
    for (uint64_t bytes = 0; taken < texts.size() && bytes < most_bytes;) {
      bytes += texts[taken++].size() + 1;
    }
    OverlapBatch batch(texts.first(taken), options, method);
    RETURN_IF_ERROR(
        AppendOverlaps(archives, batch, options, resources, overlaps));
    texts = texts.subspan(taken);
  }
  return overlaps;
}

}  // namespace tally
