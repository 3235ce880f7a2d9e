#include "lib/store/merge/assemble.h"

#include <algorithm>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>

#include "lib/index/segment/encode.h"
#include "lib/store/merge/merge_bwt.h"

namespace tally {
namespace {

// A step of a lone walk is a cache miss, which takes as long as sorting some
// tens of bytes. A short walk is harmless even in a small segment.
uint32_t LongestWalkWorthTaking(size_t text_bytes) {
  return std::max<size_t>(text_bytes / 32, 1 << 12);
}

// Some consecutive pieces of the new segment.
struct SortedRun {
  std::variant<Rows, LineRows> rows;
  std::string_view text;
};

// Merges the others into the largest, outwards, which keeps their order.
template <typename Bwt>
std::optional<Bwt> MergeRuns(std::vector<SortedRun> runs, MergeLimits limits) {
  const auto largest = std::ranges::max_element(
      runs, {}, [](const SortedRun& run) { return run.text.size(); });
  std::optional<Bwt> merged = std::get<Bwt>(std::move(largest->rows));
  std::string_view text = largest->text;
  const auto take_in = [&](SortedRun added, Side side) {
    text = {std::min(text.data(), added.text.data()),
            text.size() + added.text.size()};
    merged = MergeBwt(*std::move(merged), std::get<Bwt>(std::move(added.rows)),
                      text, side, limits);
  };
  for (auto run = largest; merged && run != runs.begin();) {
    take_in(std::move(*--run), Side::kBefore);
  }
  for (auto run = largest + 1; merged && run != runs.end(); ++run) {
    take_in(std::move(*run), Side::kAfter);
  }
  return merged;
}

class Assembler {
 public:
  Assembler(const std::vector<Piece>& pieces, uint32_t stride_shift)
      : stride_shift_(stride_shift), offsets_(1) {
    for (const Piece& piece : pieces) {
      lengths_.push_back(piece.length);
      offsets_.push_back(offsets_.back() + piece.length);
    }
    text_ = Buffer<char>(offsets_.back());
  }

  absl::Status Unpack(Contribution contribution) {
    ASSIGN_OR_RETURN(const Buffer<char> text,
                     SpillBuffer<char>::Take(std::move(contribution.text)));
    const char* from = text.data();
    for (const uint32_t slot : contribution.slots) {
      std::copy_n(from, lengths_[slot], &text_[offsets_[slot]]);
      from += lengths_[slot];
    }
    if (contribution.row_bytes == nullptr) return absl::OkStatus();
    ASSIGN_OR_RETURN(
        Buffer<uint8_t> bytes,
        SpillBuffer<uint8_t>::Take(std::move(contribution.row_bytes)));
    std::visit([&](auto& rows) { rows.bytes = std::move(bytes); },
               contribution.rows);
    runs_.push_back({std::move(contribution.rows),
                     {&text_[offsets_[run_pieces_]], text.size()}});
    run_pieces_ += contribution.slots.size();
    return absl::OkStatus();
  }

  std::string_view text() const { return {text_.data(), text_.size()}; }
  Buffer<char> TakeText() { return std::move(text_); }

  // Merging and sorting give the same rows, so the choice is free. Runs of the
  // other kind of BWT are of no use.
  template <typename Bwt>
  Bwt TakeRows(int threads) {
    std::optional<Bwt> merged;
    if (std::holds_alternative<Bwt>(runs_.front().rows)) {
      if (run_pieces_ < lengths_.size()) runs_.push_back(SortRest<Bwt>());
      merged = MergeRuns<Bwt>(std::move(runs_),
                              {threads, LongestWalkWorthTaking(text_.size())});
    }
    runs_.clear();
    Buffer<char> text = TakeText();
    return merged ? *std::move(merged) : Sort<Bwt>(std::move(text), lengths_);
  }

 private:
  template <typename Bwt>
  Bwt Sort(Buffer<char> text, std::vector<uint32_t> lengths) const {
    if constexpr (std::is_same_v<Bwt, LineRows>) {
      return SortLines(std::move(text), std::move(lengths));
    } else {
      return SortRows(std::move(text), std::move(lengths), stride_shift_);
    }
  }

  // The pieces that came without rows.
  template <typename Bwt>
  SortedRun SortRest() const {
    const std::string_view unsorted = text().substr(offsets_[run_pieces_]);
    Buffer<char> copy(unsorted.size());
    std::ranges::copy(unsorted, copy.begin());
    return {Sort<Bwt>(std::move(copy),
                      {lengths_.begin() + run_pieces_, lengths_.end()}),
            unsorted};
  }

  const uint32_t stride_shift_;
  std::vector<uint32_t> lengths_;
  std::vector<size_t> offsets_;
  Buffer<char> text_;
  std::vector<SortedRun> runs_;
  uint32_t run_pieces_ = 0;
};

}  // namespace

absl::StatusOr<AssembledSegment> AssembleSegment(
    const Group& group, const std::vector<Piece>& pieces,
    std::vector<Contribution> contributions, std::string_view names,
    const Layout& layout, int threads) {
  Assembler assembler(pieces, layout.stride_shift);
  for (Contribution& contribution : contributions) {
    RETURN_IF_ERROR(assembler.Unpack(std::move(contribution)));
  }
  const std::vector<format::TimeEntry> times =
      SurveyTimes(assembler.text(), pieces, layout);
  AssembledSegment segment = {.times = SummaryOf(times)};
  if (group.stored) {
    segment.body = EncodeStored(assembler.text(), pieces, names, layout, times);
  } else if (group.presorted == 0) {
    segment.body = EncodeText(
        assembler.TakeText(), pieces, names, layout, [](int) {}, times);
  } else if (auto survey =
                 SurveyForLineTrie(assembler.text(), pieces, layout)) {
    segment.body =
        EncodeLineRows(assembler.TakeRows<LineRows>(threads),
                       *std::move(survey), pieces, names, layout, times);
  } else {
    segment.body = EncodeRows(assembler.TakeRows<Rows>(threads), pieces, names,
                              layout, times);
  }
  return segment;
}

uint64_t AssembleMemory(const Group& group, const std::vector<Piece>& pieces) {
  uint64_t bytes = 0;
  uint64_t unsorted = 0;
  for (size_t i = 0; i < pieces.size(); ++i) {
    bytes += pieces[i].length;
    if (i >= group.presorted) unsorted += pieces[i].length;
  }
  if (group.stored) return 3 * bytes;
  if (group.presorted == 0) return SortMemory(bytes);
  return std::max({MergeBwtMemory(bytes), SortMemory(bytes),
                   2 * bytes - unsorted + SortMemory(unsorted)});
}

}  // namespace tally
