#include "lib/index/segment/piece_trie/excerpts.h"

#include <algorithm>
#include <string>
#include <utility>

#include "lib/index/segment/costs.h"
#include "lib/index/segment/piece_trie/excerpt_cutter.h"
#include "lib/index/segment/piece_trie/read.h"

namespace tally {
namespace {

// A walk from a hit to one end of its excerpt. It stops short where its
// neighbour's text begins, since the neighbour needs all that lies beyond.
struct SideWalk {
  uint32_t room = 0;
  uint32_t line_ends = 0;  // Yet to find.
  std::string text;        // In the order passed.

  bool finished() const { return line_ends == 0 || text.size() == room; }
};

// Appends `next`, which starts no earlier than the last of `excerpts`.
void AppendOrJoin(Excerpt next, std::vector<Excerpt>& excerpts) {
  if (!excerpts.empty() && excerpts.back().piece == next.piece) {
    Excerpt& last = excerpts.back();
    const size_t last_end = last.offset + last.text.size();
    if (next.offset <= last_end) {
      last.text.append(next.text,
                       std::min(last_end - next.offset, next.text.size()));
      return;
    }
  }
  excerpts.push_back(std::move(next));
}

class Excerpter {
 public:
  Excerpter(const Pages& pages, const PieceTrieTables& tables,
            Surroundings surroundings, const Windows& windows,
            std::span<const uint32_t> newlines)
      : pages_(pages),
        tables_(tables),
        surroundings_(surroundings),
        windows_(windows),
        newlines_(newlines) {}

  // Locates the hits, and walks at most `most_steps` each way from each.
  absl::Status Walk(const Walker& walker, HitRows rows, uint32_t most_steps) {
    ASSIGN_OR_RETURN(std::vector<LocatedHit> hits,
                     WalkToSamples(pages_.body(), tables_, walker, rows));
    std::erase_if(
        hits, [](const LocatedHit& hit) { return hit.position.offset == 0; });
    if (most_steps == 0) {
      unfinished_ = std::move(hits);
      return absl::OkStatus();
    }
    std::vector<SideWalk> backs = PlanBack(hits);
    RETURN_IF_ERROR(Extend(walker, Direction::kBack, hits, most_steps, backs));
    std::vector<SideWalk> forwards = PlanForward(hits, backs);
    RETURN_IF_ERROR(
        Extend(walker, Direction::kForward, hits, most_steps, forwards));
    for (size_t i = 0; i < hits.size(); ++i) {
      AppendOrJoin(Assemble(hits[i], backs[i], forwards[i]), excerpts_);
      if (backs[i].finished() && forwards[i].finished()) continue;
      unfinished_.push_back(hits[i]);
    }
    return absl::OkStatus();
  }

  // Reads what the walks did not reach.
  absl::StatusOr<std::vector<Excerpt>> Finish(Walker walker,
                                              ReadOptions options) && {
    if (unfinished_.empty()) return std::move(excerpts_);
    const std::vector<Slice> slices = SlicesAroundUnfinished();
    ASSIGN_OR_RETURN(
        const Texts texts,
        ReadFromTrie(pages_, tables_, slices, options, std::move(walker)));
    auto hit = unfinished_.begin();
    for (size_t i = 0; i < slices.size(); ++i) {
      const auto [piece, offset, length] = slices[i];
      const uint32_t newlines =
          NewlinesInPiece(piece, newlines_[windows_.Holding(piece, offset)]);
      ExcerptCutter cutter(texts.views[i], {piece, offset}, newlines,
                           surroundings_, excerpts_);
      const Position end{piece, offset + length};
      for (; hit != unfinished_.end() && hit->position <= end; ++hit) {
        cutter.Add(hit->position.offset);
      }
      cutter.Finish();
    }
    std::ranges::sort(excerpts_, {}, [](const Excerpt& excerpt) {
      return Position{excerpt.piece, excerpt.offset};
    });
    std::vector<Excerpt> joined;
    for (Excerpt& excerpt : excerpts_) AppendOrJoin(std::move(excerpt), joined);
    return joined;
  }

 private:
  // Counted from the start of the segment.
  int64_t NewlinesBefore(const LocatedHit& hit) const {
    return int64_t{newlines_[hit.window + 1]} - hit.newlines_after;
  }
  uint32_t NewlinesInPiece(uint32_t piece, int64_t in_segment) const {
    return std::max<int64_t>(in_segment - newlines_[windows_.FirstOf(piece)],
                             0);
  }

  std::vector<SideWalk> PlanBack(std::span<const LocatedHit> hits) const {
    std::vector<SideWalk> backs(hits.size());
    Position previous;
    for (size_t i = 0; i < hits.size(); ++i) {
      const Position here = hits[i].position;
      backs[i].room =
          here.offset - (previous.piece == here.piece ? previous.offset : 0);
      backs[i].line_ends = surroundings_.lines_before + 1;
      previous = here;
    }
    return backs;
  }

  std::vector<SideWalk> PlanForward(std::span<const LocatedHit> hits,
                                    std::span<const SideWalk> backs) const {
    std::vector<SideWalk> forwards(hits.size());
    for (size_t i = 0; i < hits.size(); ++i) {
      const auto [piece, offset] = hits[i].position;
      uint32_t limit = windows_.pieces()[piece].length;
      if (i + 1 < hits.size() && hits[i + 1].position.piece == piece) {
        limit = hits[i + 1].position.offset - backs[i + 1].text.size();
      }
      forwards[i].room = limit - offset;
      forwards[i].line_ends = surroundings_.lines_after +
                              !EndsLine(backs[i].text[0], surroundings_);
    }
    return forwards;
  }

  absl::Status Extend(const Walker& walker, Direction direction,
                      std::span<const LocatedHit> hits, uint32_t most_steps,
                      std::span<SideWalk> sides) const {
    std::vector<uint32_t> rows;
    std::vector<SideWalk*> walks;
    for (size_t i = 0; i < hits.size(); ++i) {
      if (sides[i].finished()) continue;
      rows.push_back(hits[i].row);
      walks.push_back(&sides[i]);
    }
    // Going back, the first byte is the hit's own whatever it is, and the last
    // line end belongs to the line before.
    const bool back = direction == Direction::kBack;
    return walker.Run(direction, rows, [&](uint32_t walk, Step step) {
      SideWalk& side = *walks[walk];
      const auto byte = static_cast<char>(step.byte);
      if (EndsLine(byte, surroundings_) && !(back && side.text.empty())) {
        if (--side.line_ends == 0 && back) return false;
      }
      side.text.push_back(byte);
      return !side.finished() && side.text.size() < most_steps;
    });
  }

  Excerpt Assemble(const LocatedHit& hit, const SideWalk& back,
                   const SideWalk& forward) const {
    const auto [piece, offset] = hit.position;
    const int64_t newlines =
        NewlinesBefore(hit) - std::ranges::count(back.text, '\n');
    return {piece, static_cast<uint32_t>(offset - back.text.size()),
            NewlinesInPiece(piece, newlines),
            std::string(back.text.rbegin(), back.text.rend()) + forward.text};
  }

  // Whole windows, enough to hold the newlines that bound the surroundings.
  Slice SliceAround(const LocatedHit& hit) const {
    const auto [piece, offset] = hit.position;
    const uint32_t* const totals = newlines_.data();
    const uint32_t own = windows_.Holding(piece, offset - 1);
    const uint32_t first = windows_.FirstOf(piece);
    // The newline before the hit may be its own last byte.
    const int64_t low = NewlinesBefore(hit) - surroundings_.lines_before - 2;
    const int64_t high = NewlinesBefore(hit) + surroundings_.lines_after + 1;
    const uint32_t* const after_begin =
        std::upper_bound(totals + first + 1, totals + own + 1, low);
    const uint32_t* const after_last = std::lower_bound(
        totals + own + 1, totals + windows_.FirstOf(piece + 1), high);
    const Window begin = windows_.Get(after_begin - totals - 1, piece);
    const Window last = windows_.Get(after_last - totals - 1, piece);
    return {piece, begin.offset, last.offset + last.length - begin.offset};
  }

  // Ascending and apart.
  std::vector<Slice> SlicesAroundUnfinished() const {
    std::vector<Slice> slices;
    for (const LocatedHit& hit : unfinished_) {
      const Slice next = SliceAround(hit);
      Slice* const last = slices.empty() ? nullptr : &slices.back();
      if (last != nullptr && last->piece == next.piece &&
          next.offset <= last->offset + last->length) {
        last->length =
            std::max(last->offset + last->length, next.offset + next.length) -
            last->offset;
      } else {
        slices.push_back(next);
      }
    }
    return slices;
  }

  const Pages& pages_;
  const PieceTrieTables& tables_;
  const Surroundings surroundings_;
  const Windows& windows_;
  const std::span<const uint32_t> newlines_;
  std::vector<Excerpt> excerpts_;
  std::vector<LocatedHit> unfinished_;
};

absl::StatusOr<std::vector<Excerpt>> ExcerptByDecoding(
    const Pages& pages, const PieceTrieTables& tables, HitRows hits,
    Surroundings surroundings, int threads) {
  ASSIGN_OR_RETURN(const MarkedText marked,
                   MarkedText::Decode(pages, tables, hits, threads));
  std::vector<Excerpt> excerpts;
  for (uint32_t piece = 0, start = 0; piece < marked.pieces.size();
       start += marked.pieces[piece++].length) {
    ExcerptCutter cutter({&marked.text[start], marked.pieces[piece].length},
                         {piece, 0}, 0, surroundings, excerpts);
    marked.ForEachHit(piece, start, [&](uint32_t at) { cutter.Add(at); });
    cutter.Finish();
  }
  return excerpts;
}

}  // namespace

absl::StatusOr<std::vector<Excerpt>> ExcerptHits(const Pages& pages,
                                                 const PieceTrieTables& tables,
                                                 HitRows hits,
                                                 Surroundings surroundings,
                                                 ReadOptions options) {
  const Costs costs(pages.body());
  const uint64_t around = costs.StepsAround(RowCount(hits), surroundings);
  if (options.strategy.value_or(
          costs.CheapestToLocate(RowCount(hits), around, options.memory)) ==
      DecodeStrategy::kDecoded) {
    return ExcerptByDecoding(pages, tables, hits, surroundings,
                             options.threads);
  }
  ASSIGN_OR_RETURN(const Windows* windows, tables.GetWindows());
  ASSIGN_OR_RETURN(const auto* newlines, tables.GetNewlines());
  Excerpter excerpter(pages, tables, surroundings, *windows, *newlines);
  const bool walks = costs.WalksToLineEnds(RowCount(hits), surroundings);
  const uint64_t more = walks ? around : 0;
  const DecodeStrategy strategy = options.strategy.value_or(
      costs.CheapestToLocate(RowCount(hits), more, options.memory));
  ASSIGN_OR_RETURN(
      Walker walker,
      Walker::For(pages, strategy, costs.StepsToLocate(RowCount(hits)) + more,
                  walks ? Directions::kBoth : Directions::kForward, options));
  RETURN_IF_ERROR(
      excerpter.Walk(walker, hits, walks ? costs.MostStepsToLineEnd() : 0));
  options.strategy.reset();
  return std::move(excerpter).Finish(std::move(walker), options);
}

}  // namespace tally
