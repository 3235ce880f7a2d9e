#include "lib/index/segment/piece_trie/locate.h"

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "lib/index/segment/costs.h"
#include "lib/index/segment/piece_trie/invert.h"
#include "lib/index/segment/piece_trie/read.h"

namespace tally {
namespace {

// A walk from a hit. It ends at a sample or at another hit, whose own walk
// tells the rest of the way.
struct SampleWalk {
  static constexpr uint32_t kNone = std::numeric_limits<uint32_t>::max();

  uint32_t window = kNone;
  uint32_t next_hit = kNone;
  uint32_t steps = 0;
  uint32_t newlines = 0;
};

absl::StatusOr<std::vector<SampleWalk>> WalkFromHits(
    const SegmentBody& body, const PieceTrieTables& tables,
    const Walker& walker, std::span<const uint32_t> rows) {
  ASSIGN_OR_RETURN(const RowSet* samples, tables.GetSampleSet());
  std::vector<SampleWalk> walks(rows.size());
  std::vector<uint32_t> starts;
  std::vector<uint32_t> hit_of_walk;
  for (uint32_t hit = 0; hit < rows.size(); ++hit) {
    walks[hit].window = samples->Find(rows[hit]).value_or(SampleWalk::kNone);
    if (walks[hit].window != SampleWalk::kNone) continue;
    starts.push_back(rows[hit]);
    hit_of_walk.push_back(hit);
  }
  const RowSet hits(rows);
  const uint32_t stride = 1 << body.head().stride_shift;
  const auto pass = [&](uint32_t walk, Step step) {
    SampleWalk& sample_walk = walks[hit_of_walk[walk]];
    sample_walk.newlines += step.byte == '\n';
    ++sample_walk.steps;
    if (const std::optional<uint32_t> window = samples->Find(step.row)) {
      sample_walk.window = *window;
      return false;
    }
    if (const std::optional<uint32_t> hit = hits.Find(step.row)) {
      sample_walk.next_hit = *hit;
      return false;
    }
    return sample_walk.steps < stride;
  };
  RETURN_IF_ERROR(walker.Run(Direction::kForward, starts, pass));
  return walks;
}

// Extends every walk to its sample. Fails if one is too far, or in a cycle.
bool JoinWalks(std::span<SampleWalk> walks, uint32_t stride) {
  std::vector<SampleWalk*> chain;
  for (SampleWalk& first : walks) {
    SampleWalk* known = &first;
    for (; known->window == SampleWalk::kNone;
         known = &walks[known->next_hit]) {
      if (known->next_hit == SampleWalk::kNone || chain.size() > stride) {
        return false;
      }
      chain.push_back(known);
    }
    for (; !chain.empty(); chain.pop_back()) {
      SampleWalk& earlier = *chain.back();
      earlier.window = known->window;
      earlier.steps += known->steps;
      earlier.newlines += known->newlines;
      if (earlier.steps > stride) return false;
      known = &earlier;
    }
  }
  return true;
}

}  // namespace

absl::StatusOr<std::vector<LocatedHit>> WalkToSamples(
    const SegmentBody& body, const PieceTrieTables& tables,
    const Walker& walker, HitRows hits) {
  ASSIGN_OR_RETURN(const Windows* windows, tables.GetWindows());
  std::vector<uint32_t> rows;
  rows.reserve(RowCount(hits));
  for (const Node range : hits) {
    for (uint32_t row = range.begin; row < range.end; ++row)
      rows.push_back(row);
  }
  ASSIGN_OR_RETURN(std::vector<SampleWalk> walks,
                   WalkFromHits(body, tables, walker, rows));
  if (!JoinWalks(walks, windows->stride())) return MissedSample(body);
  std::vector<LocatedHit> located(rows.size());
  for (uint32_t hit = 0; hit < rows.size(); ++hit) {
    const SampleWalk& sample_walk = walks[hit];
    const Window window = windows->Get(sample_walk.window);
    if (sample_walk.steps > window.length) return MissedSample(body);
    located[hit] = {
        {window.piece, window.offset + window.length - sample_walk.steps},
        rows[hit],
        sample_walk.newlines,
        window.index};
  }
  std::ranges::sort(located, {}, &LocatedHit::position);
  if (std::ranges::adjacent_find(located, {}, &LocatedHit::position) !=
      located.end()) {
    return body.Inconsistent("two rows have one position");
  }
  return located;
}

absl::StatusOr<MarkedText> MarkedText::Decode(const Pages& pages,
                                              const PieceTrieTables& tables,
                                              HitRows hits, int threads) {
  const format::SegmentHead& head = pages.body().head();
  threads = ThreadsFor(
      Costs(pages.body()).Walk(head.text_bytes, DecodeStrategy::kDecoded),
      threads);
  ASSIGN_OR_RETURN(const Windows* windows, tables.GetWindows());
  BitSet rows(head.row_count());
  for (const Node range : hits) rows.AddRange(range.begin, range.end);
  ASSIGN_OR_RETURN(const Links links, Links::Decode(pages, &rows, threads));
  MarkedText marked{windows->pieces(), Buffer<char>(head.text_bytes),
                    BitSet(head.row_count())};
  RETURN_IF_ERROR(InvertWindows(
      pages.body(), links, PlaceWindows(*windows, WholePieces(marked.pieces)),
      marked.text.data(), &marked.marks, threads));
  return marked;
}

absl::StatusOr<std::vector<Position>> LocateHits(const Pages& pages,
                                                 const PieceTrieTables& tables,
                                                 HitRows hits,
                                                 ReadOptions options) {
  const Costs costs(pages.body());
  const DecodeStrategy strategy = options.strategy.value_or(
      costs.CheapestToLocate(RowCount(hits), 0, options.memory));
  std::vector<Position> positions;
  if (strategy == DecodeStrategy::kDecoded) {
    ASSIGN_OR_RETURN(const MarkedText marked,
                     MarkedText::Decode(pages, tables, hits, options.threads));
    positions.reserve(RowCount(hits));
    for (uint32_t piece = 0, start = 0; piece < marked.pieces.size();
         start += marked.pieces[piece++].length) {
      marked.ForEachHit(piece, start, [&](uint32_t offset) {
        positions.push_back({piece, offset});
      });
    }
    return positions;
  }
  ASSIGN_OR_RETURN(
      const Walker walker,
      Walker::For(pages, strategy, costs.StepsToLocate(RowCount(hits)),
                  Directions::kForward, options));
  ASSIGN_OR_RETURN(const std::vector<LocatedHit> located,
                   WalkToSamples(pages.body(), tables, walker, hits));
  positions.reserve(located.size());
  for (const LocatedHit& hit : located) positions.push_back(hit.position);
  return positions;
}

}  // namespace tally
