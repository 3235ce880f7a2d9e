#include "lib/index/segment/line_trie/read.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "lib/index/segment/costs.h"
#include "lib/index/segment/line_trie/invert.h"
#include "lib/index/segment/line_trie/line_walks.h"
#include "lib/index/segment/ranges.h"

namespace tally {
namespace {

// The windows that `slices` touch, in order and end to end.
std::vector<PlacedLines> PlaceLines(const WindowMap& windows,
                                    std::span<const Slice> slices) {
  std::vector<Node> ranges;
  for (const auto [piece, offset, length] : slices) {
    if (length == 0) continue;
    ranges.push_back({windows.HoldingByte(piece, offset),
                      windows.HoldingByte(piece, offset + length - 1) + 1});
  }
  std::vector<PlacedLines> placed;
  uint32_t destination = 0;
  for (const Node range : UnionOf(std::move(ranges))) {
    for (uint32_t index = range.begin; index < range.end; ++index) {
      placed.push_back({windows.Get(index), destination});
      destination += placed.back().window.length;
    }
  }
  return placed;
}

absl::Status WalkLines(const SegmentBody& body, const Walker& walker,
                       std::span<const PlacedLines> windows, char* text) {
  std::vector<LineRange> ranges;
  for (const PlacedLines& placed : windows)
    ranges.push_back(placed.window.lines);
  uint32_t next = 0;
  return ForEachLine(body, walker, ranges,
                     [&](size_t index, const PartialLine& line) {
                       const auto& [window, destination] = windows[index];
                       const uint32_t room = destination + window.length - next;
                       const bool last = line.line + 1 == window.lines.end;
                       const size_t size = line.text.size();
                       if (size == 0 || (last ? size != room : size >= room) ||
                           line.text.ends_with('\n') == (last && window.open)) {
                         return MisplacedLine(body);
                       }
                       next += line.text.copy(text + next, size);
                       return absl::OkStatus();
                     });
}

absl::StatusOr<Buffer<char>> ExtractLines(const Pages& pages,
                                          std::span<const PlacedLines> windows,
                                          ReadOptions options) {
  if (windows.empty()) return Buffer<char>();
  const uint32_t bytes =
      windows.back().destination + windows.back().window.length;
  const Costs costs(pages.body());
  const DecodeStrategy strategy =
      options.strategy.value_or(costs.Cheapest(bytes, options.memory));
  if (strategy == DecodeStrategy::kDecoded) {
    return InvertLines(
        pages, windows, bytes,
        ThreadsFor(costs.Walk(bytes, strategy), options.threads));
  }
  Buffer<char> text(bytes);
  ASSIGN_OR_RETURN(
      const Walker walker,
      Walker::For(pages, strategy, bytes, Directions::kForward, options));
  RETURN_IF_ERROR(WalkLines(pages.body(), walker, windows, text.data()));
  return text;
}

}  // namespace

absl::StatusOr<std::string> WalkLineRange(const SegmentBody& body,
                                          const LineMap& map,
                                          const Walker& walker,
                                          LineRange lines) {
  const LineRange all = map.LinesOf(lines.piece);
  const Piece piece = map.pieces()[lines.piece];
  const bool open = map.piece_lines()[lines.piece].open;
  std::string text;
  RETURN_IF_ERROR(ForEachLine(
      body, walker, {&lines, 1}, [&](size_t, const PartialLine& line) {
        text += line.text;
        const bool lacks_newline = open && line.line + 1 == all.end;
        return line.text.ends_with('\n') == lacks_newline ||
                       text.size() > piece.length
                   ? MisplacedLine(body)
                   : absl::OkStatus();
      }));
  const bool whole = lines.begin == all.begin && lines.end == all.end;
  if (whole && Piece::Of(text) != piece) return MisplacedLine(body);
  return text;
}

absl::StatusOr<Texts> ReadFromLines(const Pages& pages,
                                    const LineTrieTables& tables,
                                    std::span<const Slice> slices,
                                    ReadOptions options) {
  ASSIGN_OR_RETURN(const WindowMap* windows, tables.GetWindows());
  const std::vector<PlacedLines> placed = PlaceLines(*windows, slices);
  Texts texts;
  ASSIGN_OR_RETURN(texts.storage, ExtractLines(pages, placed, options));
  for (const auto [piece, offset, length] : slices) {
    std::string_view& view = texts.views.emplace_back();
    if (length == 0) continue;
    const auto after = std::ranges::upper_bound(
        placed, Position{piece, offset}, {}, [](const PlacedLines& entry) {
          return Position{entry.window.lines.piece, entry.window.offset};
        });
    const auto& [window, destination] = after[-1];
    view = {&texts.storage[destination + offset - window.offset], length};
  }
  return texts;
}

}  // namespace tally
