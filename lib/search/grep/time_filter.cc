#include "lib/search/grep/time_filter.h"

#include <algorithm>
#include <utility>

#include "lib/search/grep/job.h"
#include "lib/support/base/task_window.h"

namespace tally {
namespace {

// Whether the spans of all of a member's pieces are those of its text.
bool HasPlainLines(const Member& member) {
  return member.encoding == Encoding::kBytes &&
         std::ranges::none_of(member.extents, &Extent::hole);
}

// A line that is cut may have a timestamp that neither piece shows.
bool HasCutLine(const Member& member, size_t i) {
  return EndsInMidLine(member, i) || (i > 0 && EndsInMidLine(member, i - 1));
}

// Whether the next stretch of a text may have a line in the range, given
// whether its `own` timestamps may be. Updates whether the time so far may be.
bool WantsNextStretch(const format::TimeSpans& spans, bool own,
                      bool& inherited) {
  const bool wanted = own || (inherited && spans.starts_undated);
  inherited = own || (inherited && spans.undated);
  return wanted;
}

}  // namespace

bool EndsInMidLine(const Member& member, size_t i) {
  return i + 1 < member.extents.size() && !member.extents[i].ends_line &&
         !member.extents[i].hole && !member.extents[i + 1].hole;
}

TimeFilter::TimeFilter(SearchJob& job)
    : job_(job), range_(job.options().times) {
  std::vector<SegmentTimes*> doubtful;
  for (const format::SegmentEntry& entry : job.archive().commit().segments) {
    SegmentTimes& segment = segments_[entry.id];
    segment.entry = &entry;
    // A table also tells which of the pieces have no timestamps.
    if (!entry.times || range_.Meets(*entry.times) ||
        (entry.times->undated && entry.times->has_timestamps())) {
      doubtful.push_back(&segment);
    }
  }
  const absl::Status chosen = ParallelForReading(
      doubtful.size(), job.options().resources.threads, 0, [&](size_t i) {
        RETURN_IF_ERROR(job.Tolerate(ReadTable(*doubtful[i])));
        return ChoosePlain(*doubtful[i]);
      });
  if (!chosen.ok()) job.reporter()(chosen);

  for (const Member& member : job.members().irregular()) {
    if (!job.Reads(member)) continue;
    const std::vector<bool>& wanted = extents_[&member] = ChooseExtents(member);
    const bool plain_lines = HasPlainLines(member);
    for (size_t i = 0; i < wanted.size(); ++i) {
      const Extent& extent = member.extents[i];
      const auto segment = segments_.find(extent.piece.segment);
      if (!wanted[i] || extent.hole || segment == segments_.end()) continue;
      ++segment->second.wanted;
      if (!plain_lines || HasCutLine(member, i))
        undivided_.insert(extent.piece);
    }
  }
}

absl::Status TimeFilter::ReadTable(SegmentTimes& segment) {
  if (!segment.entry->times) return absl::OkStatus();
  ASSIGN_OR_RETURN(const auto opened,
                   job_.archive().OpenSegmentHead(segment.entry->id));
  ASSIGN_OR_RETURN(segment.table, opened->Times());
  // If it is wanted after all, opening it anew fetches what a search needs.
  if (job_.archive().remote()) job_.archive().ForgetSegment(segment.entry->id);
  return absl::OkStatus();
}

absl::Status TimeFilter::ChoosePlain(SegmentTimes& segment) {
  const format::SegmentEntry& entry = *segment.entry;
  segment.plain.resize(entry.pieces());
  const auto want = [&](uint32_t piece) {
    segment.wanted += !segment.plain[piece];
    segment.plain[piece] = true;
  };
  std::vector<uint32_t> yearless;
  for (const uint32_t piece : NonZero(job_.members().PlainWeights(entry))) {
    const format::TimeSpans* spans = SpansOf({entry.id, piece});
    if (spans != nullptr && !range_.Meets(*spans)) continue;
    if (spans != nullptr && range_.DependsOnMtime(*spans)) {
      yearless.push_back(piece);
    } else {
      want(piece);
    }
  }
  const auto consider = [&](const PieceUser& user) {
    if (range_.Meets(*SpansOf({entry.id, user.piece}),
                     user.member.mtime.seconds)) {
      want(user.piece);
    }
    return absl::OkStatus();
  };
  return job_.members().VisitPlainUsers(entry, yearless, consider,
                                        job_.reporter());
}

std::vector<bool> TimeFilter::ChooseExtents(const Member& member) const {
  std::vector<bool> wanted(member.extents.size(), true);
  if (!HasPlainLines(member)) return wanted;
  bool inherited = false;
  for (size_t i = 0; i < wanted.size(); ++i) {
    const format::TimeSpans* spans = SpansOf(member.extents[i].piece);
    if (spans == nullptr || HasCutLine(member, i)) {
      inherited = true;
      continue;
    }
    wanted[i] = WantsNextStretch(
        *spans, range_.Meets(*spans, member.mtime.seconds), inherited);
  }
  return wanted;
}

std::vector<bool> TimeFilter::ChooseBlocks(
    std::span<const format::TimeBlock> blocks) const {
  std::vector<bool> wanted;
  bool inherited = true;  // Another piece may come before.
  for (const format::TimeBlock& block : blocks) {
    wanted.push_back(
        WantsNextStretch(block.spans, range_.Meets(block.spans), inherited));
  }
  return wanted;
}

std::span<const format::TimeBlock> TimeFilter::BlocksOf(PieceId piece) const {
  const auto& table = segments_.at(piece.segment).table;
  if (piece.index >= table.size() || undivided_.contains(piece)) return {};
  return table[piece.index].blocks;
}

const format::TimeSpans* TimeFilter::SpansOf(PieceId piece) const {
  const auto found = segments_.find(piece.segment);
  if (found == segments_.end()) return nullptr;
  const SegmentTimes& segment = found->second;
  if (piece.index < segment.table.size())
    return &segment.table[piece.index].spans;
  return segment.entry->times ? &*segment.entry->times : nullptr;
}

double TimeFilter::ShareOf(SegmentId segment) const {
  const SegmentTimes& times = segments_.at(segment);
  return std::min(static_cast<double>(times.wanted) / times.entry->pieces(),
                  1.0);
}

bool TimeFilter::WantsPlain(PieceId piece) const {
  const std::vector<bool>& plain = segments_.at(piece.segment).plain;
  return piece.index < plain.size() && plain[piece.index];
}

bool TimeFilter::WantsExtent(const Member& member, size_t extent) const {
  return extents_.at(&member)[extent];
}

}  // namespace tally
