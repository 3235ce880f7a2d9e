#include "lib/search/search.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "lib/search/confirmer.h"
#include "lib/search/costs.h"
#include "lib/search/irregular.h"
#include "lib/search/passages.h"
#include "lib/search/plan.h"

namespace tally {
namespace {

// The share of the memory that output may take while it waits.
constexpr uint64_t kOutputShare = 16;

// A long search with many hits begins with a few small reads, so that its first
// lines come at once, and a reader that wants no more is soon noticed.
constexpr double kLongSearchCost = 1e9;
constexpr int kFirstReads = 4;
constexpr uint64_t kFirstReadLength = 16 << 10;

// One pass over an archive by one plan. Its tasks are the plain members of each
// segment, and then the batches of irregular ones.
class SearchPass {
 public:
  SearchPass(SearchJob& job, const SearchPlan& plan, Sink& sink)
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
    }
    opener_ = ChooseOpener();
  }

  absl::Status Run() {
    const int workers = SegmentWorkers(job_.archive(), resources_);
    const std::vector<int> threads = ShareThreads(workers);
    RETURN_IF_ERROR(ParallelFor(threads.size(), workers, [&](size_t i) {
      return RunLeg(i, [&](Relay::Leg& leg) {
        return i < plain_.size()
                   ? SearchPlain(*plain_[i], threads[i], leg)
                   : irregular_.Run(i - plain_.size(), threads[i], leg);
      });
    }));
    if (job_.lists_all()) {
      RETURN_IF_ERROR(RunLeg(threads.size(),
                             [&](Relay::Leg& leg) { return ListUnmet(leg); }));
    }
    RETURN_IF_ERROR(relay_.failure());
    return sorter_ ? sorter_->MoveTo(sink_) : absl::OkStatus();
  }

 private:
  const SegmentPlan* ChooseOpener() const {
    const SearchOptions& options = job_.options();
    if (!options.pause || options.route || sorter_ ||
        options.lines.report == Report::kNothing)
      return nullptr;
    double cost = 0;
    for (const SegmentPlan* plan : plain_) cost += plan->cost;
    if (cost < kLongSearchCost) return nullptr;
    const SegmentPlan* first =
        *std::ranges::find_if(plain_, [&](const SegmentPlan* plan) {
          return plan->cost * 2 * static_cast<double>(plain_.size()) >= cost;
        });
    const bool dense =
        !first->candidates ||
        first->candidates->rows * kFirstReadLength >= first->entry->text_bytes;
    return dense ? first : nullptr;
  }

  // Each task gets threads in proportion to its share of the work still to do,
  // so that none idle when one segment has most of it, or is the last.
  std::vector<int> ShareThreads(int workers) const {
    std::vector<int> threads(plain_.size() + irregular_.batch_count());
    double rest = 0;
    for (size_t i = threads.size(); i-- > 0;) {
      const double cost = i < plain_.size()
                              ? plain_[i]->cost
                              : irregular_.Cost(i - plain_.size());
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
    // Held, so that its pages stay cached from one read to the next.
    const auto segment = job_.archive().OpenSegment(plan.entry->id);
    std::span<const uint32_t> rest = plan.plain_pieces;
    for (int i = 0; i < kFirstReads && &plan == opener_ && segment.ok(); ++i) {
      const size_t taken = FitInFirstRead(**segment, rest);
      if (taken == 0) break;
      RETURN_IF_ERROR(SearchPieces(plan, rest.first(taken), 1, leg));
      RETURN_IF_ERROR(leg.Pause());
      rest = rest.subspan(taken);
    }
    return SearchPieces(plan, rest, threads, leg);
  }

  // How many of `pieces`, from the first on. Damage is told when they are read.
  static size_t FitInFirstRead(const Segment& segment,
                               std::span<const uint32_t> pieces) {
    const std::span<const Piece> all =
        segment.Pieces().value_or(std::span<const Piece>());
    uint64_t bytes = 0;
    return std::ranges::find_if(pieces,
                                [&](uint32_t piece) {
                                  return piece >= all.size() ||
                                         (bytes += all[piece].length) >
                                             kFirstReadLength;
                                }) -
           pieces.begin();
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
    const absl::Status listed = job_.archive().catalog().ForEach(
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
  Sink& sink_;
  const Resources& resources_;
  Relay relay_;
  const std::unique_ptr<OutputSorter> sorter_;
  IrregularSearch irregular_;
  std::vector<const SegmentPlan*> plain_;
  const SegmentPlan* opener_ = nullptr;  // The one that makes the first reads.
  // The pieces whose plain members each task searched, or reported lost.
  std::map<SegmentId, std::vector<uint32_t>> met_;
};

}  // namespace

absl::StatusOr<SearchTotals> Search(const Archive& archive,
                                    const Matcher& matcher,
                                    const SearchOptions& options, Sink& sink) {
  SearchJob job(archive, matcher, options);
  ASSIGN_OR_RETURN(const SearchPlan plan, SearchPlan::Make(job));
  if (options.lines.report == Report::kNothing) {
    if (const std::optional<SearchPlan> sample = plan.Sample()) {
      RETURN_IF_ERROR(SearchPass(job, *sample, sink).Run());
      if (options.explain && job.answered()) {
        options.explain("a sample of the candidates held a match");
      }
    }
  }
  if (!job.answered()) RETURN_IF_ERROR(SearchPass(job, plan, sink).Run());
  if (options.explain) plan.Explain(options.explain);
  RETURN_IF_ERROR(job.untold());
  return job.totals();
}

}  // namespace tally
