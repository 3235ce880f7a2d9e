#include "lib/search/grep/plain.h"

#include <algorithm>
#include <array>
#include <iterator>
#include <numeric>
#include <optional>
#include <utility>

#include "lib/search/grep/parallel_match.h"
#include "lib/search/grep/piece_texts.h"
#include "lib/search/grep/preview.h"

namespace tally {
namespace {

// A long search with many hits begins with reads of these sizes.
constexpr std::array<uint64_t, 6> kFirstReads = {4 << 10,  8 << 10,   16 << 10,
                                                 32 << 10, 128 << 10, 1 << 20};
constexpr uint64_t kEnoughLines = 50;
// Without candidates, only the lines found in so many bytes show that there
// are many.
constexpr uint64_t kTrialBytes = 32 << 10;
constexpr uint64_t kMostPrefetchedUsers = 64;

}  // namespace

PlainSearch::PlainSearch(SearchJob& job, const SearchPlan& plan) : job_(job) {
  for (const SegmentPlan& segment : plan.segments()) {
    if (segment.plain_pieces.empty()) continue;
    segments_.push_back(&segment);
    visited_[segment.entry->id];
    cost_ += segment.cost;
  }
}

absl::Status PlainSearch::Run(size_t task, int threads, TaskSink& sink) {
  const SegmentPlan& plan = *segments_[task];
  std::span<const uint32_t> rest = plan.plain_pieces;
  MemberSearcher searcher(job_);
  searcher.set_task(sink);
  if (job_.archive().remote() && !plan.candidates) PrefetchUsers(plan);
  if (StartsLongOutput(plan)) {
    RETURN_IF_ERROR(SearchFirstPieces(plan, rest, searcher, sink));
  }
  return SearchPieces(plan, rest, threads, searcher);
}

void PlainSearch::PrefetchUsers(const SegmentPlan& plan) const {
  const std::vector<uint64_t> users = job_.members().PlainWeights(*plan.entry);
  if (std::reduce(users.begin(), users.end()) > kMostPrefetchedUsers) return;
  // The search meets any failure again, and reports it then.
  job_.archive()
      .catalog()
      .Users(plan.entry->id, plan.plain_pieces)
      .IgnoreError();
}

bool PlainSearch::StartsLongOutput(const SegmentPlan& plan) const {
  if (!MayPrintEarly(job_, plan)) return false;
  const double mean = cost_ / static_cast<double>(segments_.size());
  const auto first = std::ranges::find_if(
      segments_, [&](const SegmentPlan* it) { return 2 * it->cost >= mean; });
  return first != segments_.end() && *first == &plan;
}

absl::Status PlainSearch::SearchFirstPieces(const SegmentPlan& plan,
                                            std::span<const uint32_t>& rest,
                                            MemberSearcher& searcher,
                                            TaskSink& sink) {
  const auto segment = job_.archive().OpenSegment(plan.entry->id);
  const auto pieces = segment.ok() ? (*segment)->Pieces() : segment.status();
  if (!pieces.ok()) return job_.Tolerate(pieces.status());
  double allowance = cost_ * kPreviewShare;
  for (const uint64_t bytes : kFirstReads) {
    const size_t count = CountFitting(*pieces, rest, bytes);
    if (count == 0) continue;
    uint64_t taken = 0;
    for (const uint32_t piece : rest.first(count))
      taken += (*pieces)[piece].length;
    const double cost = ScanCost(job_, **segment, taken);
    if (cost > allowance) break;
    allowance -= cost;
    RETURN_IF_ERROR(SearchPieces(plan, rest.first(count), 1, searcher));
    RETURN_IF_ERROR(sink.Flush());
    rest = rest.subspan(count);
    const uint64_t lines = job_.totals().selected_lines;
    if (lines >= kEnoughLines ||
        (lines == 0 && !plan.candidates && bytes >= kTrialBytes)) {
      return absl::OkStatus();
    }
  }
  if (rest.empty() || (*pieces)[rest[0]].length <= kFirstReads[0])
    return absl::OkStatus();
  return PreviewPiece(plan, rest[0], allowance, searcher, sink);
}

absl::Status PlainSearch::PreviewPiece(const SegmentPlan& plan, uint32_t piece,
                                       double allowance,
                                       MemberSearcher& searcher,
                                       TaskSink& sink) {
  bool is_first = true;
  const auto preview = [&](const PieceUser& user) {
    return job_.options().filter.Admits(user.member.path) &&
                   std::exchange(is_first, false)
               ? Preview(job_, user.member, allowance, searcher, sink)
               : absl::OkStatus();
  };
  return job_.members().VisitPlainUsers(*plan.entry, {&piece, 1}, preview,
                                        job_.reporter());
}

absl::Status PlainSearch::SearchPieces(const SegmentPlan& plan,
                                       std::span<const uint32_t> pieces,
                                       int threads, MemberSearcher& searcher) {
  std::vector<WantedPiece> wanted;
  wanted.reserve(pieces.size());
  for (const uint32_t piece : pieces) wanted.push_back({piece, Need::kPrefix});
  PieceTexts texts(job_, plan, threads);
  RETURN_IF_ERROR(texts.Fetch(std::move(wanted)));
  const std::vector<uint32_t> found = texts.Pieces();
  if (found.empty()) return absl::OkStatus();
  std::ranges::copy(found, std::back_inserter(visited_.at(plan.entry->id)));

  const std::vector<uint64_t> users = job_.members().PlainWeights(*plan.entry);
  const auto search = [&](const PieceUser& user) -> absl::Status {
    const uint32_t piece = user.piece;
    const Member& member = user.member;
    if (!job_.options().filter.Admits(member.path)) return absl::OkStatus();
    ASSIGN_OR_RETURN(const bool repeated, searcher.Repeat(member, piece));
    if (repeated) return absl::OkStatus();
    searcher.ForgetResults();  // The users of a piece come together.
    searcher.Begin(member, users[piece] > 1
                               ? std::optional<MemberSearcher::ContentId>(piece)
                               : std::nullopt);
    const auto feed = [&](const PieceText& text) {
      RETURN_IF_ERROR(searcher.SkipTo(text.offset, text.newlines_before));
      // A later part of a scan may begin in mid-line.
      return text.use == LineUse::kConfirm && text.offset == 0
                 ? FeedInParallel(job_, member, text.bytes, threads, searcher)
                 : FeedText(text, searcher);
    };
    return searcher.End(texts.Visit(piece, searcher, feed));
  };
  return job_.members().VisitPlainUsers(*plan.entry, found, search,
                                        job_.reporter());
}

absl::Status PlainSearch::ListUnvisited() {
  MemberSearcher searcher(job_);
  const auto list = [&](const Member& member) {
    if (member.type != MemberType::kFile || WasVisited(member) ||
        !job_.OwnsAnyOf(member) || !job_.options().filter.Admits(member.path)) {
      return absl::OkStatus();
    }
    searcher.Begin(member);
    return searcher.End(absl::OkStatus());
  };
  return job_.Tolerate(
      job_.archive().catalog().ForEach("", list, job_.reporter()));
}

bool PlainSearch::WasVisited(const Member& member) const {
  if (member.extents.empty()) return false;
  if (!member.plain()) return true;  // IrregularSearch visits them all.
  const PieceId piece = member.extents[0].piece;
  const auto visited = visited_.find(piece.segment);
  return visited != visited_.end() &&
         std::ranges::binary_search(visited->second, piece.index);
}

}  // namespace tally
