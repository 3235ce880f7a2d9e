#include "lib/search/grep/passages.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "lib/index/segment/least_costs.h"

namespace tally {
namespace {

// An opening is long enough to hold the lines that are wanted this many times
// over, and is read if that costs no more than this share of the search.
constexpr double kOpeningSlack = 4;
constexpr double kLeastOpeningBytes = 1024;  // Less costs as much to read.
constexpr double kOpeningShare = 1.0 / 4;

}  // namespace

class Passages::Fetcher {
 public:
  Fetcher(SearchJob& job, const SegmentPlan& plan, const Segment& segment,
          std::span<const Piece> pieces, int threads, Passages& out)
      : job_(job),
        plan_(plan),
        segment_(segment),
        pieces_(pieces),
        threads_(threads),
        out_(out) {}

  void Fetch(std::vector<WantedPiece> wanted) {
    wanted_ = std::move(wanted);
    for (; !wanted_.empty() && wanted_.back().piece >= pieces_.size();
         wanted_.pop_back()) {
      out_.lost_[wanted_.back().piece] =
          job_.archive().Inconsistent("a member's piece is missing");
    }
    if (job_.stops_early()) Glance();
    const std::vector<uint32_t> narrow =
        Having(Need::kOpening, Need::kCandidates);
    const RouteCost route = RouteTo(narrow, candidates());
    if (!narrow.empty() && route.route != Route::kScan) {
      const absl::Status walked = Walk(narrow, route);
      if (walked.ok()) return Scan(Having(Need::kWhole, Need::kWhole));
      job_.Complain(walked);  // The text may yet be whole.
    }
    Scan(Having(Need::kOpening, Need::kWhole));
  }

 private:
  std::vector<uint32_t> Having(Need least, Need most) const {
    std::vector<uint32_t> pieces;
    for (const auto [piece, need] : wanted_) {
      if (need >= least && need <= most) pieces.push_back(piece);
    }
    return pieces;
  }

  const Candidates* candidates() const {
    return plan_.candidates && segment_.trie() ? &*plan_.candidates : nullptr;
  }

  RouteCost RouteTo(std::span<const uint32_t> pieces,
                    const Candidates* candidates) const {
    uint64_t bytes = 0;
    for (const uint32_t piece : pieces) bytes += pieces_[piece].length;
    return ChooseRoute(job_, segment_, candidates, bytes);
  }

  void Note(Route route) const {
    plan_.routes |= 1U << static_cast<unsigned>(route);
  }

  double OpeningBytes() const {
    const LineOptions& lines = job_.options().lines;
    const bool limited =
        lines.report == Report::kLines || lines.report == Report::kCount;
    const double selected = limited ? static_cast<double>(lines.max_count) : 1;
    const uint64_t rows =
        candidates() ? candidates()->rows : segment_.byte_counts()['\n'] + 1;
    return std::max(kLeastOpeningBytes,
                    kOpeningSlack * selected * segment_.text_bytes() /
                        static_cast<double>(std::max<uint64_t>(rows, 1)));
  }

  // For -l and -m with a common pattern: reads the start of each member, and
  // no longer wants those for which that is enough.
  void Glance() {
    const std::vector<uint32_t> pieces = Having(Need::kOpening, Need::kOpening);
    const double most = OpeningBytes();
    std::vector<Slice> openings;
    uint64_t bytes = 0;
    for (const uint32_t piece : pieces) {
      const auto length =
          static_cast<uint32_t>(std::min<double>(most, pieces_[piece].length));
      openings.push_back({piece, 0, length});
      bytes += length;
    }
    if (openings.empty() || job_.options().route ||
        LeastReadCost(segment_, bytes) >
            RouteTo(pieces, candidates()).cost * kOpeningShare) {
      return;
    }
    absl::StatusOr<Texts> texts =
        segment_.Read(openings, {.threads = threads_});
    if (!texts.ok()) return job_.Complain(texts.status());
    Note(Route::kScan);
    for (size_t i = 0; i < pieces.size(); ++i) {
      std::string_view text = texts->views[i];
      if (text.size() < pieces_[pieces[i]].length) {
        text = text.substr(0, text.rfind('\n') + 1);
        if (!job_.SettledBy(text)) continue;
      }
      out_.passages_.push_back({pieces[i], 0, 0, text});
    }
    std::erase_if(wanted_, [&](const WantedPiece& wanted) {
      return std::ranges::binary_search(out_.passages_, wanted.piece, {},
                                        &Passage::piece);
    });
    out_.texts_.push_back(*std::move(texts));
  }

  absl::Status Walk(std::span<const uint32_t> pieces, const RouteCost& route) {
    Note(route.route);
    ASSIGN_OR_RETURN(out_.excerpts_,
                     segment_.Excerpts(candidates()->nodes, job_.surroundings(),
                                       {route.way, threads_}));
    for (const Excerpt& excerpt : out_.excerpts_) {
      if (!std::ranges::binary_search(pieces, excerpt.piece)) continue;
      out_.passages_.push_back({excerpt.piece, excerpt.offset,
                                excerpt.newlines_before, excerpt.text});
    }
    return absl::OkStatus();
  }

  void Scan(std::span<const uint32_t> pieces) {
    if (pieces.empty()) return;
    Note(Route::kScan);
    absl::StatusOr<Texts> texts =
        segment_.ReadPieces(pieces, {RouteTo(pieces, nullptr).way, threads_});
    if (texts.ok()) {
      for (size_t i = 0; i < pieces.size(); ++i) {
        out_.passages_.push_back({pieces[i], 0, 0, texts->views[i]});
      }
      out_.texts_.push_back(*std::move(texts));
    } else if (pieces.size() == 1) {
      out_.lost_[pieces[0]] = texts.status();
    } else {
      // Stored pieces and short ones may lie clear of the damage.
      job_.Complain(texts.status());
      for (const uint32_t& piece : pieces) Scan({&piece, 1});
    }
  }

  SearchJob& job_;
  const SegmentPlan& plan_;
  const Segment& segment_;
  const std::span<const Piece> pieces_;
  const int threads_;
  Passages& out_;
  std::vector<WantedPiece> wanted_;
};

Passages Passages::Fetch(SearchJob& job, const SegmentPlan& plan,
                         std::vector<WantedPiece> wanted, int threads) {
  Passages passages;
  const auto segment = job.archive().OpenSegment(plan.entry->id);
  const absl::StatusOr<std::span<const Piece>> pieces =
      segment.ok() ? (*segment)->Pieces() : segment.status();
  if (!pieces.ok()) {
    for (const WantedPiece& lost : wanted)
      passages.lost_[lost.piece] = pieces.status();
    return passages;
  }
  const uint64_t pages = (*segment)->pages_read();
  Fetcher(job, plan, **segment, *pieces, threads, passages)
      .Fetch(std::move(wanted));
  plan.pages_read += (*segment)->pages_read() - pages;
  std::ranges::stable_sort(passages.passages_, {}, &Passage::piece);
  return passages;
}

std::vector<uint32_t> Passages::Pieces() const {
  std::vector<uint32_t> pieces;
  for (const Passage& passage : passages_) {
    if (pieces.empty() || pieces.back() != passage.piece) {
      pieces.push_back(passage.piece);
    }
  }
  for (const auto& [piece, cause] : lost_) pieces.push_back(piece);
  std::ranges::sort(pieces);
  return pieces;
}

absl::StatusOr<std::span<const Passage>> Passages::Of(uint32_t piece) const {
  if (const auto lost = lost_.find(piece); lost != lost_.end()) {
    return lost->second;
  }
  return std::span<const Passage>(
      std::ranges::lower_bound(passages_, piece, {}, &Passage::piece),
      std::ranges::upper_bound(passages_, piece, {}, &Passage::piece));
}

}  // namespace tally
