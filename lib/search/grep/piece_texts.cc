#include "lib/search/grep/piece_texts.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "lib/search/grep/dated_excerpts.h"
#include "lib/search/grep/time_slices.h"

namespace tally {
namespace {

// A prefix is long enough to hold the lines that are wanted this many times
// over, and is read if that costs no more than this share of the search.
constexpr double kPrefixSlack = 4;
constexpr double kLeastPrefixBytes = 1024;  // Less costs as much to read.
constexpr double kPrefixShare = 1.0 / 4;

std::vector<uint32_t> PiecesNeeding(std::span<const WantedPiece> wanted,
                                    Need least, Need most) {
  std::vector<uint32_t> pieces;
  for (const auto [piece, need] : wanted) {
    if (need >= least && need <= most) pieces.push_back(piece);
  }
  return pieces;
}

}  // namespace

absl::Status FeedText(const PieceText& text, MemberSearcher& searcher) {
  switch (text.use) {
    case LineUse::kConfirm:
      return searcher.Feed(text.bytes);
    case LineUse::kPrint:
      return searcher.FeedSelected(text.bytes);
    case LineUse::kCount:
      break;
  }
  searcher.CountSelected(text.selected_lines);
  return absl::OkStatus();
}

size_t CountFitting(std::span<const Piece> pieces,
                    std::span<const uint32_t> indexes, uint64_t bytes) {
  size_t count = 0;
  for (; count < indexes.size() && pieces[indexes[count]].length <= bytes;
       ++count) {
    bytes -= pieces[indexes[count]].length;
  }
  return count;
}

absl::Status PieceTexts::Fetch(std::vector<WantedPiece> wanted) {
  if (const absl::Status opened = Open(); !opened.ok()) {
    for (const WantedPiece& lost : wanted) lost_[lost.piece] = opened;
    return IsLocalFault(opened) ? absl::OkStatus() : opened;
  }
  if (job_.stops_early() && !job_.needs_times()) {
    RETURN_IF_ERROR(job_.Tolerate(ReadPrefixes(wanted)));
  }

  const std::vector<uint32_t> narrow =
      PiecesNeeding(wanted, Need::kPrefix, Need::kCandidates);
  ASSIGN_OR_RETURN(filter_, FilterByTimes(job_, *segment_, plan_, narrow));
  if (filter_) surroundings_.filter = &*filter_;
  const MethodCost method = MethodFor(narrow);
  bool found = false;
  if (!narrow.empty() && method.method != SearchMethod::kScan) {
    ASSIGN_OR_RETURN(found, UseIndex(narrow, method));
  }
  if (!found) to_scan_ = narrow;
  if (filter_) RETURN_IF_ERROR(job_.Tolerate(ScanFiltered()));
  std::ranges::copy(PiecesNeeding(wanted, Need::kWhole, Need::kWhole),
                    std::back_inserter(to_scan_));
  std::ranges::sort(to_scan_);
  return to_scan_.empty() ? absl::OkStatus() : ReadWindow(0);
}

absl::Status PieceTexts::Open() {
  ASSIGN_OR_RETURN(segment_, job_.archive().OpenSegment(plan_.entry->id));
  ASSIGN_OR_RETURN(pieces_, segment_->Pieces());
  pages_noted_ = segment_->pages_read();
  return absl::OkStatus();
}

// For -l and -m with a common pattern: reads the start of each member, and
// removes from `wanted` those for which that is enough.
absl::Status PieceTexts::ReadPrefixes(std::vector<WantedPiece>& wanted) {
  const std::vector<uint32_t> pieces =
      PiecesNeeding(wanted, Need::kPrefix, Need::kPrefix);
  const uint64_t most = PrefixBytes();
  std::vector<Slice> slices;
  uint64_t bytes = 0;
  for (const uint32_t piece : pieces) {
    const uint32_t length = std::min<uint64_t>(most, pieces_[piece].length);
    slices.push_back({piece, 0, length});
    bytes += length;
  }
  if (slices.empty() || job_.options().method || bytes > job_.budget().text ||
      ScanCost(job_, *segment_, bytes) >
          MethodFor(pieces).cost * kPrefixShare) {
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(slices_,
                   segment_->Read(slices, job_.ReadOptionsFor(threads_)));
  NoteRead(SearchMethod::kScan);
  for (size_t i = 0; i < pieces.size(); ++i) {
    std::string_view text = slices_.views[i];
    if (text.size() < pieces_[pieces[i]].length) {
      text = text.substr(0, text.rfind('\n') + 1);
      if (!job_.SatisfiedBy(text)) continue;
    }
    lines_.push_back({.piece = pieces[i], .bytes = text});
  }
  std::erase_if(wanted, [&](const WantedPiece& it) {
    return std::ranges::binary_search(lines_, it.piece, {}, &PieceText::piece);
  });
  return absl::OkStatus();
}

uint64_t PieceTexts::PrefixBytes() const {
  const LineOptions& lines = job_.options().lines;
  const bool limited =
      lines.report == Report::kLines || lines.report == Report::kCount;
  const double selected = limited ? static_cast<double>(lines.max_count) : 1;
  const uint64_t hits = plan_.candidates ? plan_.candidates->rows
                                         : segment_->byte_counts()['\n'] + 1;
  const double text = segment_->text_bytes();
  const double expected =
      selected * text / static_cast<double>(std::max<uint64_t>(hits, 1));
  return static_cast<uint64_t>(
      std::max(kLeastPrefixBytes, std::min(kPrefixSlack * expected, text)));
}

absl::Status PieceTexts::ScanFiltered() {
  const uint64_t bytes = BytesToScan(pieces_, to_scan_, &*filter_);
  if (bytes == BytesToScan(pieces_, to_scan_, nullptr) ||
      bytes > job_.budget().text) {
    return absl::OkStatus();
  }
  std::vector<Slice> slices;
  std::vector<PieceText> texts;
  for (const uint32_t piece : to_scan_) {
    for (const LineSlice& slice : SlicesOfPiece(filter_->slices, piece)) {
      slices.push_back(slice.bytes);
      texts.push_back({piece, slice.bytes.offset, slice.begin_line});
    }
  }
  if (!slices.empty()) {
    ASSIGN_OR_RETURN(slices_,
                     segment_->Read(slices, job_.ReadOptionsFor(threads_)));
    NoteRead(SearchMethod::kScan);
  }
  for (size_t i = 0; i < texts.size(); ++i) texts[i].bytes = slices_.views[i];
  const auto added = lines_.insert(lines_.end(), texts.begin(), texts.end());
  std::ranges::inplace_merge(lines_, added, {}, &PieceText::piece);
  to_scan_.clear();
  return absl::OkStatus();
}

absl::StatusOr<bool> PieceTexts::UseIndex(std::span<const uint32_t> pieces,
                                          const MethodCost& method) {
  std::vector<bool> wanted(pieces_.size());
  for (const uint32_t piece : pieces) wanted[piece] = true;
  const ReadOptions options = job_.ReadOptionsFor(threads_, method.strategy);
  const auto prefixes = std::ssize(lines_);
  const absl::Status found = plan_.use == LineUse::kCount
                                 ? CountLines(wanted, options)
                                 : FindLines(wanted, options);
  NoteRead(method.method);
  // The lines may be longer than their estimate, and a scan needs less memory.
  if (job_.budget().tight && absl::IsResourceExhausted(found)) return false;
  // If the index is damaged, the text may yet be whole.
  RETURN_IF_ERROR(job_.Tolerate(found));
  std::ranges::inplace_merge(lines_, lines_.begin() + prefixes, {},
                             &PieceText::piece);
  return found.ok();
}

absl::Status PieceTexts::FindLines(const std::vector<bool>& wanted,
                                   ReadOptions options) {
  if (job_.needs_times()) {
    ASSIGN_OR_RETURN(DatedExcerpts dated,
                     FindDatedExcerpts(job_, *segment_, plan_, surroundings_,
                                       wanted, options));
    excerpts_ = std::move(dated.excerpts);
    to_scan_ = std::move(dated.to_scan);
  } else {
    ASSIGN_OR_RETURN(excerpts_,
                     segment_->FindLines(plan_.candidates->nodes,
                                         plan_.surroundings, options));
  }
  lines_.reserve(lines_.size() + excerpts_.size());
  for (const Excerpt& excerpt : excerpts_) {
    if (!wanted[excerpt.piece]) continue;
    lines_.push_back({excerpt.piece, excerpt.offset, excerpt.newlines_before,
                      excerpt.text, plan_.use});
  }
  return absl::OkStatus();
}

absl::Status PieceTexts::CountLines(const std::vector<bool>& wanted,
                                    ReadOptions options) {
  ASSIGN_OR_RETURN(const std::vector<LineCount> counts,
                   segment_->CountLines(plan_.candidates->nodes, options));
  for (const auto [piece, lines] : counts) {
    if (!wanted[piece]) continue;
    lines_.push_back(
        {.piece = piece, .use = LineUse::kCount, .selected_lines = lines});
  }
  return absl::OkStatus();
}

std::vector<uint32_t> PieceTexts::Pieces() const {
  std::vector<uint32_t> pieces = to_scan_;
  for (const PieceText& text : lines_) {
    if (pieces.empty() || pieces.back() != text.piece) {
      pieces.push_back(text.piece);
    }
  }
  for (const auto& [piece, cause] : lost_) pieces.push_back(piece);
  std::ranges::sort(pieces);
  pieces.erase(std::unique(pieces.begin(), pieces.end()), pieces.end());
  return pieces;
}

absl::Status PieceTexts::Visit(uint32_t piece, const MemberSearcher& searcher,
                               Visitor visit) {
  if (searcher.satisfied()) return absl::OkStatus();
  if (lost_.contains(piece)) return lost_[piece];
  if (std::ranges::binary_search(to_scan_, piece)) {
    return VisitScanned(piece, searcher, visit);
  }
  for (auto text =
           std::ranges::lower_bound(lines_, piece, {}, &PieceText::piece);
       text != lines_.end() && text->piece == piece && !searcher.satisfied();
       ++text) {
    RETURN_IF_ERROR(visit(*text));
  }
  return absl::OkStatus();
}

std::optional<std::string_view> PieceTexts::FindWhole(uint32_t piece) const {
  const auto held =
      std::span(to_scan_).subspan(window_start_, window_.views.size());
  const auto found = std::ranges::lower_bound(held, piece);
  if (found == held.end() || *found != piece) return std::nullopt;
  return window_.views[found - held.begin()];
}

absl::Status PieceTexts::VisitScanned(uint32_t piece,
                                      const MemberSearcher& searcher,
                                      Visitor visit) {
  if (!FindWhole(piece)) {
    RETURN_IF_ERROR(ReadWindow(std::ranges::lower_bound(to_scan_, piece) -
                               to_scan_.begin()));
  }
  if (const auto whole = FindWhole(piece)) {
    return visit({.piece = piece, .bytes = *whole});
  }
  return lost_.contains(piece) ? lost_[piece]
                               : StreamPiece(piece, searcher, visit);
}

// The window is left empty if its first piece is lost, or too long for it.
absl::Status PieceTexts::ReadWindow(size_t first) {
  window_ = {};
  window_start_ = first;
  std::span<const uint32_t> pieces = std::span(to_scan_).subspan(first);
  if (damaged_) pieces = pieces.first(1);
  pieces = pieces.first(CountFitting(pieces_, pieces, job_.budget().text));
  if (pieces.empty()) return absl::OkStatus();
  auto texts = segment_->ReadPieces(pieces, job_.ReadOptionsFor(threads_));
  NoteRead(SearchMethod::kScan);
  if (texts.ok()) {
    window_ = *std::move(texts);
  } else if (pieces.size() == 1 && IsLocalFault(texts.status())) {
    lost_[pieces[0]] = texts.status();
  } else {
    // Stored pieces and short ones may lie clear of the damage.
    RETURN_IF_ERROR(job_.Tolerate(texts.status()));
    damaged_ = true;
    return ReadWindow(first);
  }
  return absl::OkStatus();
}

absl::Status PieceTexts::StreamPiece(uint32_t piece,
                                     const MemberSearcher& searcher,
                                     Visitor visit) {
  const Slice whole = {piece, 0, pieces_[piece].length};
  uint32_t newlines = 0;
  bool enough = false;
  const absl::Status streamed = segment_->Stream(
      {&whole, 1}, job_.ReadOptionsFor(threads_),
      [&](size_t, const Slice& part, std::string_view bytes) {
        RETURN_IF_ERROR(visit({piece, part.offset, newlines, bytes}));
        newlines += std::ranges::count(bytes, '\n');
        enough = searcher.satisfied();
        return enough ? SearchStopped() : absl::OkStatus();
      });
  NoteRead(SearchMethod::kScan);
  return enough ? absl::OkStatus() : streamed;
}

MethodCost PieceTexts::MethodFor(std::span<const uint32_t> pieces) const {
  uint64_t bytes = BytesToScan(pieces_, pieces, surroundings_.filter);
  // Slices that do not fit together are read as whole pieces.
  if (bytes > job_.budget().text) bytes = BytesToScan(pieces_, pieces, nullptr);
  return ChooseMethod(job_, *segment_, plan_, surroundings_, bytes);
}

void PieceTexts::NoteRead(SearchMethod method) {
  plan_.methods_used |= 1U << static_cast<unsigned>(method);
  const uint64_t pages = segment_->pages_read();
  plan_.pages_read += pages - std::exchange(pages_noted_, pages);
}

}  // namespace tally
