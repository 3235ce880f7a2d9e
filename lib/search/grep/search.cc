#include "lib/search/grep/search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <vector>

#include "lib/index/segment/least_costs.h"
#include "lib/search/grep/confirmer.h"
#include "lib/search/grep/irregular.h"
#include "lib/search/grep/passages.h"
#include "lib/search/grep/plan.h"
#include "lib/store/read/segment_tasks.h"

namespace tally {
namespace {

// The share of the memory that output may take while it waits.
constexpr uint64_t kOutputShare = 16;

// A long search with many hits begins with a few small reads, so that its first
// lines come at once, and a reader that wants no more is soon noticed.
constexpr std::array<uint64_t, 3> kFirstReads = {32 << 10, 128 << 10, 1 << 20};
constexpr double kFirstReadsShare = 0.04;  // Of the whole search's cost.
constexpr uint64_t kMostBytesPerHit = 16 << 10;

// How many of `pieces`, from the first on, have no more than `bytes` in all.
size_t CountFitting(const Segment& segment, std::span<const uint32_t> pieces,
                    uint64_t bytes) {
  // Damage is told when they are read.
  const std::span<const Piece> all =
      segment.Pieces().value_or(std::span<const Piece>());
  size_t count = 0;
  for (const uint32_t piece : pieces) {
    if (piece >= all.size() || all[piece].length > bytes) break;
    bytes -= all[piece].length;
    ++count;
  }
  return count;
}

// One pass over an archive by one plan. Its tasks are the plain members of each
// segment, and then the batches of irregular ones.
class SearchPass {
 public:
  SearchPass(SearchJob& job, const SearchPlan& plan, ResultSink& sink)
      : job_(job),
        sink_(sink),
        resources_(job.options().resources),
        relay_(sink, job.options().pause, resources_.memory / kOutputShare),
        sorter_(job.options().sort_by_path || job.lists_all()
                    ? std::make_unique<OutputSorter>(resources_.memory /
                                                     kOutputShare)
                    : nullptr),
        irregular_(job, plan, relay_, sorter_.get()) {
    for (const SegmentPlan& segment : plan.segments()) {
      if (segment.plain_pieces.empty()) continue;
      plain_.push_back(&segment);
      met_[segment.entry->id];
      plain_cost_ += segment.cost;
    }
  }

  // Reports progress of `bytes` in all, by each task's share of the cost.
  absl::Status Run(uint64_t bytes) {
    const int workers = SegmentWorkers(job_.archive(), resources_);
    const std::vector<int> threads = ShareThreads(workers);
    const std::vector<uint64_t> work = ShareProgress(bytes);
    RETURN_IF_ERROR(ParallelFor(threads.size(), workers, [&](size_t i) {
      RETURN_IF_ERROR(RunLeg(i, [&](Relay::Leg& leg) {
        return i < plain_.size()
                   ? SearchPlain(*plain_[i], threads[i], leg)
                   : irregular_.Run(i - plain_.size(), threads[i], leg);
      }));
      return resources_.progress.Advance(work[i]);
    }));
    if (job_.lists_all()) {
      RETURN_IF_ERROR(RunLeg(threads.size(),
                             [&](Relay::Leg& leg) { return ListUnmet(leg); }));
    }
    RETURN_IF_ERROR(relay_.failure());
    RETURN_IF_ERROR(resources_.progress.Advance(work.back()));
    return sorter_ ? sorter_->MoveTo(sink_) : absl::OkStatus();
  }

 private:
  // Whether `plan` is the first of the segments that take long, and is likely
  // to print much.
  bool OpensOutput(const SegmentPlan& plan) const {
    const SearchOptions& options = job_.options();
    if (!options.pause || options.route || sorter_ ||
        options.lines.report == Report::kNothing) {
      return false;
    }
    if (plan.candidates &&
        plan.candidates->rows * kMostBytesPerHit < plan.entry->text_bytes) {
      return false;
    }
    const auto first =
        std::ranges::find_if(plain_, [&](const SegmentPlan* other) {
          return 2 * other->cost * static_cast<double>(plain_.size()) >=
                 plain_cost_;
        });
    return first != plain_.end() && *first == &plan;
  }

  double CostOf(size_t task) const {
    return task < plain_.size() ? plain_[task]->cost
                                : irregular_.Cost(task - plain_.size());
  }

  // One share for each task, and last what is left over.
  std::vector<uint64_t> ShareProgress(uint64_t bytes) const {
    std::vector<uint64_t> shares(plain_.size() + irregular_.batch_count());
    double rest = 1;
    for (size_t i = 0; i < shares.size(); ++i) rest += CostOf(i);
    for (size_t i = 0; i < shares.size(); ++i) {
      const double share = static_cast<double>(bytes) * CostOf(i) / rest;
      shares[i] = std::min(static_cast<uint64_t>(share), bytes);
      bytes -= shares[i];
      rest = std::max(rest - CostOf(i), 1.0);
    }
    shares.push_back(bytes);
    return shares;
  }

  // Each task gets threads in proportion to its share of the work still to do,
  // so that none idle when one segment has most of it, or is the last.
  std::vector<int> ShareThreads(int workers) const {
    std::vector<int> threads(plain_.size() + irregular_.batch_count());
    double rest = 0;
    for (size_t i = threads.size(); i-- > 0;) {
      const double cost = CostOf(i);
      rest += cost;
      const double share = rest > 0 ? cost / rest : 0;
      threads[i] = std::max<int>(resources_.threads / workers,
                                 std::lround(share * resources_.threads));
    }
    return threads;
  }

  absl::Status RunLeg(size_t index,
                      const std::function<absl::Status(Relay::Leg&)>& task) {
    Relay::Leg leg(relay_, index);
    if (relay_.stopped()) return absl::OkStatus();
    absl::Status status = task(leg);
    if (status.ok()) status = leg.Finish();
    // Whatever stopped the search speaks for it.
    return absl::IsCancelled(status) ? absl::OkStatus() : status;
  }

  absl::Status SearchPlain(const SegmentPlan& plan, int threads,
                           Relay::Leg& leg) {
    std::span<const uint32_t> rest = plan.plain_pieces;
    if (OpensOutput(plan)) RETURN_IF_ERROR(SearchFirstPieces(plan, rest, leg));
    return SearchPieces(plan, rest, threads, leg);
  }

  // Takes the pieces that it searches off `rest`.
  absl::Status SearchFirstPieces(const SegmentPlan& plan,
                                 std::span<const uint32_t>& rest,
                                 Relay::Leg& leg) {
    const auto segment = job_.archive().OpenSegment(plan.entry->id);
    if (!segment.ok()) return absl::OkStatus();
    double budget = plain_cost_ * kFirstReadsShare;
    for (const uint64_t bytes : kFirstReads) {
      const size_t count = CountFitting(**segment, rest, bytes);
      if (count == 0) continue;
      budget -= LeastReadCost(
          **segment, std::min<uint64_t>(bytes, plan.entry->text_bytes));
      if (budget < 0) break;
      RETURN_IF_ERROR(SearchPieces(plan, rest.first(count), 1, leg));
      RETURN_IF_ERROR(leg.Pause());
      rest = rest.subspan(count);
      // With no count to go by, only lines found tell that there are many.
      if (!plan.candidates && job_.totals().selected_lines == 0) break;
    }
    return absl::OkStatus();
  }

  absl::Status SearchPieces(const SegmentPlan& plan,
                            std::span<const uint32_t> pieces, int threads,
                            Relay::Leg& leg) {
    std::vector<WantedPiece> wanted;
    wanted.reserve(pieces.size());
    for (const uint32_t piece : pieces)
      wanted.push_back({piece, Need::kOpening});
    const Passages passages =
        Passages::Fetch(job_, plan, std::move(wanted), threads);
    const std::vector<uint32_t> met = passages.Pieces();
    std::ranges::copy(met, std::back_inserter(met_.at(plan.entry->id)));
    Confirmer confirmer(job_, relay_, sorter_.get());
    confirmer.Serve(leg);
    return job_.members().VisitPlainUsers(
        *plan.entry, met,
        [&](const PieceUser& user) {
          if (!job_.options().filter.Admits(user.member.path)) {
            return absl::OkStatus();
          }
          return confirmer.End(
              FeedPiece(passages, user.piece, confirmer.Begin(user.member)));
        },
        job_.complainer());
  }

  static absl::Status FeedPiece(const Passages& passages, uint32_t piece,
                                LineSearcher& searcher) {
    if (searcher.satisfied()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const std::span<const Passage> own, passages.Of(piece));
    for (const Passage& passage : own) {
      RETURN_IF_ERROR(searcher.SkipTo(passage.offset, passage.newlines_before));
      RETURN_IF_ERROR(searcher.Feed(passage.text));
      if (searcher.satisfied()) break;
    }
    return absl::OkStatus();
  }

  // For -c and -L: the files that no task had a reason to look at.
  absl::Status ListUnmet(Relay::Leg& leg) {
    Confirmer confirmer(job_, relay_, sorter_.get());
    confirmer.Serve(leg);
    absl::Status listed = job_.archive().catalog().ForEach(
        "",
        [&](const Member& member) {
          if (member.type != MemberType::kFile || WasMet(member) ||
              !job_.options().filter.Admits(member.path)) {
            return absl::OkStatus();
          }
          confirmer.Begin(member);
          return confirmer.End(absl::OkStatus());
        },
        job_.complainer());
    if (!absl::IsDataLoss(listed)) return listed;
    job_.Complain(listed);
    return absl::OkStatus();
  }

  bool WasMet(const Member& member) const {
    if (member.extents.empty()) return false;
    if (!member.plain()) return true;
    const PieceId piece = member.extents[0].piece;
    const auto met = met_.find(piece.segment);
    return met != met_.end() &&
           std::ranges::binary_search(met->second, piece.index);
  }

  SearchJob& job_;
  ResultSink& sink_;
  const Resources& resources_;
  Relay relay_;
  const std::unique_ptr<OutputSorter> sorter_;
  IrregularSearch irregular_;
  std::vector<const SegmentPlan*> plain_;
  double plain_cost_ = 0;
  // The pieces whose plain members each task searched, or reported lost.
  std::map<SegmentId, std::vector<uint32_t>> met_;
};

absl::StatusOr<SearchTotals> SearchArchive(const Archive& archive, size_t index,
                                           const Matcher& matcher,
                                           const SearchOptions& options,
                                           ResultSink& sink) {
  const uint64_t bytes = archive.commit().content_bytes();
  options.resources.progress.Expect(bytes);
  SearchJob job(archive, index, matcher, options);
  ASSIGN_OR_RETURN(const SearchPlan plan, SearchPlan::Make(job));
  if (options.lines.report == Report::kNothing) {
    if (const std::optional<SearchPlan> sample = plan.Sample()) {
      RETURN_IF_ERROR(SearchPass(job, *sample, sink).Run(0));
      if (options.explain && job.answered()) {
        options.explain(index, "a sample of the candidates held a match");
      }
    }
  }
  RETURN_IF_ERROR(job.answered() ? options.resources.progress.Advance(bytes)
                                 : SearchPass(job, plan, sink).Run(bytes));
  if (options.explain) plan.Explain(std::bind_front(options.explain, index));
  RETURN_IF_ERROR(job.untold());
  return job.totals();
}

}  // namespace

absl::StatusOr<SearchTotals> Search(const ArchiveList& archives,
                                    const Matcher& matcher,
                                    const SearchOptions& options,
                                    ResultSink& sink) {
  SearchTotals totals;
  absl::Status untold;
  for (size_t i = 0; i < archives.size; ++i) {
    const auto archive = archives.open(i);
    if (!archive.ok()) {
      options.problem ? options.problem(archive.status())
                      : untold.Update(archive.status());
      continue;
    }
    ASSIGN_OR_RETURN(const SearchTotals found,
                     SearchArchive(**archive, i, matcher, options, sink));
    totals += found;
    if (options.pause) RETURN_IF_ERROR(options.pause());
    if (options.lines.report == Report::kNothing && found.members_found > 0)
      break;
  }
  RETURN_IF_ERROR(untold);
  return totals;
}

absl::StatusOr<SearchTotals> Search(const Archive& archive,
                                    const Matcher& matcher,
                                    const SearchOptions& options,
                                    ResultSink& sink) {
  return SearchArchive(archive, 0, matcher, options, sink);
}

}  // namespace tally
