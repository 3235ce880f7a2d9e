#include "lib/index/segment/piece_trie/read.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "lib/index/segment/costs.h"
#include "lib/index/segment/piece_trie/invert.h"
#include "lib/index/segment/ranges.h"

namespace tally {
namespace {

struct WindowRange {
  uint32_t begin = 0;
  uint32_t end = 0;
};

uint32_t BytesOfWindows(std::span<const PlacedWindow> windows) {
  return windows.back().destination + windows.back().window.length;
}

absl::StatusOr<Buffer<char>> ExtractByWalking(
    const Pages& pages, const Walker& walker,
    std::span<const PlacedWindow> windows) {
  struct Rest {
    uint32_t next;
    uint32_t end;
  };
  std::vector<uint32_t> rows;
  std::vector<Rest> rests;
  for (const auto& [window, destination] : windows) {
    rows.push_back(window.start_row);
    rests.push_back({destination, destination + window.length});
  }
  Buffer<char> text(BytesOfWindows(windows));
  std::atomic<bool> missed = false;
  RETURN_IF_ERROR(
      walker.Run(Direction::kForward, rows, [&](uint32_t walk, Step step) {
        Rest& rest = rests[walk];
        text[rest.next++] = static_cast<char>(step.byte);
        if (rest.next < rest.end) return true;
        if (step.row != windows[walk].window.end_row) missed = true;
        return false;
      }));
  if (missed) return MissedSample(pages.body());
  return text;
}

absl::StatusOr<Buffer<char>> ExtractWindows(
    const Pages& pages, std::span<const PlacedWindow> windows,
    ReadOptions options, std::optional<Walker> walker) {
  if (windows.empty()) return Buffer<char>();
  const uint32_t bytes = BytesOfWindows(windows);
  const Costs costs(pages.body());
  const DecodeStrategy strategy =
      options.strategy.value_or(costs.Cheapest(bytes, options.memory));
  const double cost = costs.Walk(bytes, strategy);
  // An earlier walker's table is paid for, so only its steps count.
  if (walker && walker->has_run_table() &&
      Costs::StepsInRunTable(bytes) <= cost) {
    return ExtractByWalking(pages, *walker, windows);
  }
  walker.reset();  // Its memory is needed.
  if (strategy == DecodeStrategy::kDecoded) {
    return InvertPieces(pages, windows, bytes,
                        ThreadsFor(cost, options.threads));
  }
  ASSIGN_OR_RETURN(walker, Walker::For(pages, strategy, bytes,
                                       Directions::kForward, options));
  return ExtractByWalking(pages, *walker, windows);
}

}  // namespace

std::vector<PlacedWindow> PlaceWindows(const Windows& windows,
                                       std::span<const Slice> slices) {
  std::vector<WindowRange> ranges;
  for (const auto [piece, offset, length] : slices) {
    if (length == 0) continue;
    ranges.push_back({windows.Holding(piece, offset),
                      windows.Holding(piece, offset + length - 1) + 1});
  }
  std::vector<PlacedWindow> placed;
  uint32_t destination = 0;
  for (const WindowRange range : UnionOf(std::move(ranges))) {
    uint32_t piece = windows.Get(range.begin).piece;
    for (uint32_t index = range.begin; index < range.end; ++index) {
      if (index == windows.FirstOf(piece + 1)) ++piece;
      placed.push_back({windows.Get(index, piece), destination});
      destination += placed.back().window.length;
    }
  }
  return placed;
}

absl::StatusOr<Texts> ReadFromTrie(const Pages& pages,
                                   const PieceTrieTables& tables,
                                   std::span<const Slice> slices,
                                   ReadOptions options,
                                   std::optional<Walker> earlier) {
  ASSIGN_OR_RETURN(const Windows* windows, tables.GetWindows());
  const std::vector<PlacedWindow> placed = PlaceWindows(*windows, slices);
  Texts texts;
  ASSIGN_OR_RETURN(texts.storage,
                   ExtractWindows(pages, placed, options, std::move(earlier)));
  for (const auto [piece, offset, length] : slices) {
    std::string_view& view = texts.views.emplace_back();
    if (length == 0) continue;
    const PlacedWindow& first = *std::ranges::lower_bound(
        placed, windows->Holding(piece, offset), {},
        [](const PlacedWindow& entry) { return entry.window.index; });
    view = {&texts.storage[first.destination + offset - first.window.offset],
            length};
  }
  return texts;
}

}  // namespace tally
