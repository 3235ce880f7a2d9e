#include "lib/index/segment/locate.h"

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "lib/index/segment/costs.h"
#include "lib/index/segment/links.h"
#include "lib/index/segment/read.h"

namespace tally {
namespace {

// A walk from a hit. It ends at a sample or at another hit, whose own walk
// tells the rest of the way.
struct Approach {
  static constexpr uint32_t kNone = std::numeric_limits<uint32_t>::max();

  uint32_t window = kNone;
  uint32_t next_hit = kNone;
  uint32_t steps = 0;
  uint32_t newlines = 0;
};

absl::StatusOr<std::vector<Approach>> ApproachSamples(
    const SegmentBody& body, const Walker& walker,
    std::span<const uint32_t> rows) {
  ASSIGN_OR_RETURN(const RowSet* samples, body.GetSampleSet());
  std::vector<Approach> approaches(rows.size());
  std::vector<uint32_t> starts;
  std::vector<uint32_t> hit_of_walk;
  for (uint32_t hit = 0; hit < rows.size(); ++hit) {
    approaches[hit].window = samples->Find(rows[hit]).value_or(Approach::kNone);
    if (approaches[hit].window != Approach::kNone) continue;
    starts.push_back(rows[hit]);
    hit_of_walk.push_back(hit);
  }
  const RowSet hits(rows);
  const uint32_t stride = 1 << body.head().stride_shift;
  const auto pass = [&](uint32_t walk, Step step) {
    Approach& approach = approaches[hit_of_walk[walk]];
    approach.newlines += step.byte == '\n';
    ++approach.steps;
    if (const std::optional<uint32_t> window = samples->Find(step.row)) {
      approach.window = *window;
      return false;
    }
    if (const std::optional<uint32_t> hit = hits.Find(step.row)) {
      approach.next_hit = *hit;
      return false;
    }
    return approach.steps < stride;
  };
  RETURN_IF_ERROR(walker.Run(Direction::kForward, starts, pass));
  return approaches;
}

// Extends every approach to its sample. Fails if one is too far, or in a cycle.
bool JoinApproaches(std::span<Approach> approaches, uint32_t stride) {
  std::vector<Approach*> chain;
  for (Approach& first : approaches) {
    Approach* known = &first;
    for (; known->window == Approach::kNone;
         known = &approaches[known->next_hit]) {
      if (known->next_hit == Approach::kNone || chain.size() > stride) {
        return false;
      }
      chain.push_back(known);
    }
    for (; !chain.empty(); chain.pop_back()) {
      Approach& earlier = *chain.back();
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

HitRows::HitRows(std::span<const Node> nodes)
    : ranges(UnionOf(std::vector(nodes.begin(), nodes.end()))) {
  for (const Node range : ranges) count += range.count();
}

absl::StatusOr<std::vector<LocatedHit>> WalkToSamples(const SegmentBody& body,
                                                      const Walker& walker,
                                                      const HitRows& hits) {
  ASSIGN_OR_RETURN(const Windows* windows, body.GetWindows());
  std::vector<uint32_t> rows;
  rows.reserve(hits.count);
  for (const Node range : hits.ranges) {
    for (uint32_t row = range.begin; row < range.end; ++row)
      rows.push_back(row);
  }
  ASSIGN_OR_RETURN(std::vector<Approach> approaches,
                   ApproachSamples(body, walker, rows));
  if (!JoinApproaches(approaches, windows->stride()))
    return body.MissedSample();
  std::vector<LocatedHit> located(rows.size());
  for (uint32_t hit = 0; hit < rows.size(); ++hit) {
    const Approach& approach = approaches[hit];
    const Window window = windows->Get(approach.window);
    if (approach.steps > window.length) return body.MissedSample();
    located[hit] = {
        {window.piece, window.offset + window.length - approach.steps},
        rows[hit],
        approach.newlines,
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
                                              const HitRows& hits,
                                              int threads) {
  const format::SegmentHead& head = pages.body().head();
  threads = ThreadsFor(
      Costs(pages.body()).Walk(head.text_bytes, DecodeStrategy::kDecoded),
      threads);
  ASSIGN_OR_RETURN(const Windows* windows, pages.body().GetWindows());
  Marks rows(head.row_count());
  for (const Node range : hits.ranges) rows.AddRange(range.begin, range.end);
  ASSIGN_OR_RETURN(const Links links, Links::Decode(pages, &rows, threads));
  MarkedText marked{windows->pieces(), Buffer<char>(head.text_bytes),
                    Marks(head.row_count())};
  RETURN_IF_ERROR(
      links.Spell(PlaceWindows(*windows, WholePieces(marked.pieces)),
                  marked.text.data(), &marked.marks, threads));
  return marked;
}

absl::StatusOr<std::vector<Position>> LocateHits(const Pages& pages,
                                                 const HitRows& hits,
                                                 ReadOptions effort) {
  const Costs costs(pages.body());
  const DecodeStrategy way =
      effort.way.value_or(costs.CheapestToLocate(hits.count));
  std::vector<Position> positions;
  if (way == DecodeStrategy::kDecoded) {
    ASSIGN_OR_RETURN(const MarkedText marked,
                     MarkedText::Decode(pages, hits, effort.threads));
    positions.reserve(hits.count);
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
      Walker::For(pages, way, costs.StepsToLocate(hits.count), effort.threads));
  ASSIGN_OR_RETURN(const std::vector<LocatedHit> located,
                   WalkToSamples(pages.body(), walker, hits));
  positions.reserve(located.size());
  for (const LocatedHit& hit : located) positions.push_back(hit.position);
  return positions;
}

}  // namespace tally
