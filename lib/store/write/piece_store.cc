#include "lib/store/write/piece_store.h"

#include <algorithm>

#include "format/limits.h"
#include "format/names.h"
#include "lib/index/segment/encode.h"
#include "lib/store/write/duplicate_finder.h"

namespace tally {
namespace {

// The open segments together hold no more than this many full ones.
constexpr uint64_t kFillingBuffers = 2;
// Beside those being sorted: these, the cutter's, and one waiting.
constexpr uint64_t kIdleBuffers = kFillingBuffers + 2;
constexpr uint32_t kLeastFittedSegmentBytes = 1 << 20;

Pipeline SortingPipeline(const Layout& layout, Resources resources) {
  const uint64_t capacity = SegmentCapacity(layout);
  resources.memory -= std::min(resources.memory, kIdleBuffers * capacity);
  const int workers = resources.Workers(SortMemory(capacity));
  return {resources.threads > 1 ? workers : 0, workers + size_t{1}};
}

}  // namespace

uint32_t SegmentCapacity(const Layout& layout) {
  return std::min(layout.segment_bytes + layout.segment_bytes / 8,
                  format::kMaxSegmentBytes);
}

Layout FitToMemory(Layout layout, uint64_t memory) {
  while (layout.segment_bytes > kLeastFittedSegmentBytes &&
         SortMemory(SegmentCapacity(layout)) +
                 kIdleBuffers * SegmentCapacity(layout) >
             memory) {
    layout.segment_bytes /= 2;
  }
  return layout;
}

class PieceStore::OpenSegment {
 public:
  OpenSegment(SegmentId id, bool stored, uint32_t capacity)
      : id_(id), stored_(stored), text_(capacity) {}

  SegmentId id() const { return id_; }
  uint32_t size() const { return size_; }
  uint64_t room() const { return text_.size() - size_; }
  const std::vector<Piece>& pieces() const { return pieces_; }
  const PreparedFrame& frame() const { return frame_; }
  const std::optional<format::TimeSpans>& times() const { return times_; }

  absl::StatusOr<std::optional<Position>> Find(const Piece& piece,
                                               std::string_view bytes) const {
    return finder_.Find(KeyOf(piece), [&](Position at) -> absl::StatusOr<bool> {
      return bytes == std::string_view(&text_[at.offset], bytes.size());
    });
  }

  uint32_t Add(const Piece& piece, std::string_view bytes, uint64_t work) {
    work_ += work;
    const auto index = static_cast<uint32_t>(pieces_.size());
    finder_.Add(KeyOf(piece), Position{index, size_});
    pieces_.push_back(piece);
    size_ += bytes.copy(&text_[size_], bytes.size());
    return index;
  }

  PieceId Name(uint32_t piece, const Cut& cut,
               std::span<const Member> members) {
    for (const Member& member : members) {
      names_.push_back({piece, member, cut.offset, cut.hole_before, cut.last,
                        cut.hole_after});
    }
    return {id_, piece};
  }

  absl::Status Encode(const Layout& layout, const Meter& meter,
                      const Appender& appender) {
    absl::Status status = meter.Advance(0);
    RETURN_IF_ERROR(status);
    uint64_t told = 0;
    const Milestone passed = [&](int percent) {
      const uint64_t done = work_ * percent / 100;
      if (status.ok()) status = meter.Advance(done - std::exchange(told, done));
    };
    const std::string names = format::EncodeNames(std::exchange(names_, {}));
    Buffer<char> text = std::move(text_);
    text.Shorten(size_);
    const std::vector<format::TimeEntry> times =
        SurveyTimes({text.data(), size_}, pieces_, layout);
    times_ = SummaryOf(times);
    std::string body = stored_ ? EncodeStored({text.data(), size_}, pieces_,
                                              names, layout, times)
                               : EncodeText(std::move(text), pieces_, names,
                                            layout, passed, times);
    text = {};
    frame_ = appender.PrepareSegment(std::move(body), times_);
    passed(100);
    return status;
  }

 private:
  const SegmentId id_;
  const bool stored_;
  Buffer<char> text_;
  uint32_t size_ = 0;
  uint64_t work_ = 0;  // The progress to report as it is built.
  std::vector<Piece> pieces_;
  std::vector<format::PieceName> names_;
  DuplicateFinder<Position> finder_{
      /*most_candidates=*/1};  // Offsets are in text_.
  PreparedFrame frame_;
  std::optional<format::TimeSpans> times_;
};

PieceStore::PieceStore(Appender& appender, PieceRefCounts& ref_counts,
                       DamagedSegments& damaged, Meter& meter,
                       const format::Commit& base, const Layout& layout,
                       const Resources& resources, bool read_back)
    : appender_(appender),
      ref_counts_(ref_counts),
      meter_(meter),
      layout_(layout),
      read_back_(read_back),
      target_bytes_(layout.segment_bytes),
      index_(ref_counts, damaged, resources.threads,
             [this] { return pipeline_.Drain(); }),
      pipeline_(SortingPipeline(layout, resources)) {
  for (const auto& segment : base.segments) index_.AddOld(segment.id);
}

PieceStore::~PieceStore() = default;

absl::Status PieceStore::BeginBatch(uint64_t bytes) {
  // An even number suits most machines, and depends on none.
  const uint64_t capacity = SegmentCapacity(layout_);
  uint64_t segments = bytes / capacity + 1;
  if (segments > 1) segments += segments % 2;
  target_bytes_ = segments > 1 ? bytes / segments + 1 : capacity;
  return CloseAll();
}

absl::StatusOr<PieceId> PieceStore::Put(const Cut& cut,
                                        const ByteCounts& counts,
                                        std::span<const Member> members) {
  const Piece piece = Piece::Of(cut.bytes);
  const uint64_t work = meter_.Take(piece.length);
  for (const std::shared_ptr<OpenSegment>& open : open_) {
    if (open == nullptr) continue;
    ASSIGN_OR_RETURN(const auto twin, open->Find(piece, cut.bytes));
    if (!twin) continue;
    RETURN_IF_ERROR(meter_.Advance(work));
    return open->Name(twin->piece, cut, members);
  }
  ASSIGN_OR_RETURN(const auto shared, index_.Find(piece, cut.bytes));
  RETURN_IF_ERROR(meter_.Advance(shared ? work : 0));
  if (shared) return *shared;

  const PieceKind kind = KindOfPiece(cut.bytes, counts, layout_);
  std::shared_ptr<OpenSegment>& open = open_[static_cast<size_t>(kind)];
  if (open && open->room() < piece.length) RETURN_IF_ERROR(Close(open));
  RETURN_IF_ERROR(MakeRoomFor(piece.length));
  if (!open) {
    open = std::make_shared<OpenSegment>(ref_counts_.NewSegment(),
                                         kind == PieceKind::kIncompressible,
                                         SegmentCapacity(layout_));
  }
  const PieceId id =
      open->Name(open->Add(piece, cut.bytes, work), cut, members);
  if (open->size() >= target_bytes_ ||
      open->pieces().size() >= layout_.segment_pieces) {
    RETURN_IF_ERROR(Close(open));
  }
  return id;
}

absl::Status PieceStore::Close(std::shared_ptr<OpenSegment>& open) {
  const std::shared_ptr<OpenSegment> segment = std::move(open);
  if (!segment) return absl::OkStatus();
  if (read_back_) index_.AddNew(segment->id(), segment->pieces());
  return pipeline_.Submit(
      [this, segment] { return segment->Encode(layout_, meter_, appender_); },
      [this, segment] {
        ASSIGN_OR_RETURN(const format::FramePlace frame,
                         appender_.Append(segment->frame()));
        ref_counts_.SegmentWritten(segment->id(), frame,
                                   segment->pieces().size(), segment->size(),
                                   segment->times());
        return absl::OkStatus();
      });
}

absl::Status PieceStore::CloseAll() {
  for (std::shared_ptr<OpenSegment>& open : open_) RETURN_IF_ERROR(Close(open));
  return absl::OkStatus();
}

absl::Status PieceStore::MakeRoomFor(uint32_t bytes) {
  const auto size_of = [](const std::shared_ptr<OpenSegment>& open) {
    return open ? open->size() : 0;
  };
  uint64_t held = bytes;
  for (const std::shared_ptr<OpenSegment>& open : open_) held += size_of(open);
  if (held <= kFillingBuffers * SegmentCapacity(layout_))
    return absl::OkStatus();
  return Close(*std::ranges::max_element(open_, {}, size_of));
}

absl::Status PieceStore::Flush() {
  RETURN_IF_ERROR(CloseAll());
  return pipeline_.Drain();
}

}  // namespace tally
