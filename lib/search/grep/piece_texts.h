// The text that a search needs of some pieces in one segment.

#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "format/status.h"
#include "lib/index/segment/segment.h"
#include "lib/search/grep/job.h"
#include "lib/search/grep/member_searcher.h"
#include "lib/search/grep/plan.h"

namespace tally {

// Consecutive bytes of one piece. They start and end where lines do, except
// where another PieceText follows on.
struct PieceText {
  uint32_t piece = 0;
  uint32_t offset = 0;
  uint32_t newlines_before = 0;  // In the piece.
  std::string_view bytes;
  // With kCount it has no bytes, and stands for all the piece's selected lines.
  LineUse use = LineUse::kConfirm;
  uint32_t selected_lines = 0;
};

// Gives `text` to a searcher that has reached its offset.
absl::Status FeedText(const PieceText& text, MemberSearcher& searcher);

// How much is needed of a piece, from the least to the most.
enum class Need {
  kPrefix,      // As kCandidates, but first lines that satisfy the search do.
  kCandidates,  // The candidates' lines, with their context.
  kWhole,
};

struct WantedPiece {
  uint32_t piece = 0;
  Need need = Need::kPrefix;
};

// How many of `indexes`, from the first on, name pieces of at most `bytes` in
// all.
size_t CountFitting(std::span<const Piece> pieces,
                    std::span<const uint32_t> indexes, uint64_t bytes);

// Either locates the candidates and takes their lines from the index, or scans:
// reads whole pieces, as many at a time as the task's budget allows. Either way
// it may leave out lines outside the range of times. Gets what it can past
// damage. For use from one thread at a time.
class PieceTexts {
 public:
  using Visitor = absl::FunctionRef<absl::Status(const PieceText&)>;

  PieceTexts(SearchJob& job, const SegmentPlan& plan, int threads)
      : job_(job),
        plan_(plan),
        threads_(threads),
        surroundings_(plan.surroundings) {}
  PieceTexts(const PieceTexts&) = delete;
  PieceTexts& operator=(const PieceTexts&) = delete;

  // Call it once, first. `wanted` ascends. Does not fail for damage.
  absl::Status Fetch(std::vector<WantedPiece> wanted);

  // Those that have text or are lost, ascending.
  std::vector<uint32_t> Pieces() const;

  // Visits a piece's text in order, until `searcher` is satisfied. Fails if the
  // piece is lost. It is cheapest to take pieces in ascending order.
  absl::Status Visit(uint32_t piece, const MemberSearcher& searcher,
                     Visitor visit);

  // The whole of a piece, if that is in memory now.
  std::optional<std::string_view> FindWhole(uint32_t piece) const;

 private:
  absl::Status Open();
  absl::Status ReadPrefixes(std::vector<WantedPiece>& wanted);
  uint64_t PrefixBytes() const;
  // Reads what the filter leaves of the pieces to scan, in their place.
  absl::Status ScanFiltered();
  // False if the pieces must be scanned after all.
  absl::StatusOr<bool> UseIndex(std::span<const uint32_t> pieces,
                                const MethodCost& method);
  // These two add the candidates' lines in the pieces that are `wanted`.
  absl::Status FindLines(const std::vector<bool>& wanted, ReadOptions options);
  absl::Status CountLines(const std::vector<bool>& wanted, ReadOptions options);

  // Replaces the window with one that starts at `to_scan_[first]`.
  absl::Status ReadWindow(size_t first);
  absl::Status VisitScanned(uint32_t piece, const MemberSearcher& searcher,
                            Visitor visit);
  absl::Status StreamPiece(uint32_t piece, const MemberSearcher& searcher,
                           Visitor visit);

  MethodCost MethodFor(std::span<const uint32_t> pieces) const;
  // Tells the plan of a read by `method`, and of the pages read since the last.
  void NoteRead(SearchMethod method);

  SearchJob& job_;
  const SegmentPlan& plan_;
  const int threads_;
  std::shared_ptr<const Segment> segment_;
  std::span<const Piece> pieces_;
  uint64_t pages_noted_ = 0;
  std::optional<LineFilter> filter_;
  Surroundings surroundings_;  // The plan's, and the filter if it is set.

  // Every wanted piece is in at most one of `lines_` and `to_scan_`.
  std::vector<PieceText> lines_;  // By piece and offset.
  Texts slices_;                  // These two hold their bytes.
  std::vector<Excerpt> excerpts_;

  std::vector<uint32_t> to_scan_;
  Texts window_;  // Of `to_scan_`, from `window_start_` on.
  size_t window_start_ = 0;
  bool damaged_ = false;  // If so, pieces are read one by one.

  std::map<uint32_t, absl::Status> lost_;
};

using SegmentTexts = std::map<SegmentId, PieceTexts>;

}  // namespace tally
