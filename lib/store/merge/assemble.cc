#include "lib/store/merge/assemble.h"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "lib/index/segment/encode.h"
#include "lib/store/merge/fuse.h"

namespace tally {
namespace {

// A step that waits for memory alone takes as long as sorting some tens of
// bytes. A short walk is harmless whatever its share.
uint32_t LongestWalkWorthTaking(size_t text_bytes) {
  return std::max<size_t>(text_bytes / 32, 1 << 12);
}

// Some consecutive pieces of the new segment.
struct SortedRun {
  Rows rows;
  std::string_view text;
};

// Fuses the others into the largest, outwards, which keeps their order.
std::optional<Rows> FuseRuns(std::vector<SortedRun> runs, FuseLimits limits) {
  const auto largest = std::ranges::max_element(
      runs, {}, [](const SortedRun& run) { return run.text.size(); });
  std::optional<Rows> fused = std::move(largest->rows);
  std::string_view text = largest->text;
  const auto take_in = [&](SortedRun guest, Side side) {
    text = {std::min(text.data(), guest.text.data()),
            text.size() + guest.text.size()};
    fused =
        FuseRows(*std::move(fused), std::move(guest.rows), text, side, limits);
  };
  for (auto run = largest; fused && run != runs.begin();) {
    take_in(std::move(*--run), Side::kBefore);
  }
  for (auto run = largest + 1; fused && run != runs.end(); ++run) {
    take_in(std::move(*run), Side::kAfter);
  }
  return fused;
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

  absl::Status Unpack(Parcel parcel) {
    ASSIGN_OR_RETURN(const Buffer<char> text,
                     Parked<char>::Take(std::move(parcel.text)));
    const char* from = text.data();
    for (const uint32_t slot : parcel.slots) {
      std::copy_n(from, lengths_[slot], &text_[offsets_[slot]]);
      from += lengths_[slot];
    }
    if (parcel.row_bytes == nullptr) return absl::OkStatus();
    ASSIGN_OR_RETURN(parcel.rows.bytes,
                     Parked<uint8_t>::Take(std::move(parcel.row_bytes)));
    runs_.push_back(
        {std::move(parcel.rows), {&text_[offsets_[run_pieces_]], text.size()}});
    run_pieces_ += parcel.slots.size();
    return absl::OkStatus();
  }

  Buffer<char> TakeText() { return std::move(text_); }

  // Fusing and sorting give the same rows, so the choice is free.
  Rows TakeRows(int threads) {
    if (run_pieces_ < lengths_.size()) runs_.push_back(SortLoosePieces());
    std::optional<Rows> fused = FuseRuns(
        std::move(runs_), {threads, LongestWalkWorthTaking(text_.size())});
    Buffer<char> text = TakeText();
    if (fused) return *std::move(fused);
    return SortRows(std::move(text), lengths_, stride_shift_);
  }

 private:
  SortedRun SortLoosePieces() const {
    const auto loose = std::string_view(text_.data(), text_.size())
                           .substr(offsets_[run_pieces_]);
    Buffer<char> copy(loose.size());
    std::ranges::copy(loose, copy.begin());
    return {SortRows(std::move(copy),
                     {lengths_.begin() + run_pieces_, lengths_.end()},
                     stride_shift_),
            loose};
  }

  const uint32_t stride_shift_;
  std::vector<uint32_t> lengths_;
  std::vector<size_t> offsets_;
  Buffer<char> text_;
  std::vector<SortedRun> runs_;
  uint32_t run_pieces_ = 0;
};

}  // namespace

absl::StatusOr<std::string> AssembleSegment(const Group& group,
                                            const std::vector<Piece>& pieces,
                                            std::vector<Parcel> parcels,
                                            std::string_view names,
                                            const Layout& layout, int threads) {
  Assembler assembler(pieces, layout.stride_shift);
  for (Parcel& parcel : parcels) {
    RETURN_IF_ERROR(assembler.Unpack(std::move(parcel)));
  }
  if (group.stored) {
    const Buffer<char> text = assembler.TakeText();
    return EncodeStored({text.data(), text.size()}, pieces, names, layout);
  }
  if (group.fused == 0) {
    return EncodeText(assembler.TakeText(), pieces, names, layout);
  }
  return EncodeRows(assembler.TakeRows(threads), pieces, names, layout);
}

uint64_t AssembleMemory(const Group& group, const std::vector<Piece>& pieces) {
  uint64_t bytes = 0;
  uint64_t loose = 0;
  for (size_t i = 0; i < pieces.size(); ++i) {
    bytes += pieces[i].length;
    if (i >= group.fused) loose += pieces[i].length;
  }
  if (group.stored) return 3 * bytes;
  if (group.fused == 0) return SortMemory(bytes);
  return std::max({FuseMemory(bytes), SortMemory(bytes),
                   2 * bytes - loose + SortMemory(loose)});
}

}  // namespace tally
