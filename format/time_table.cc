#include "format/time_table.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "format/bytes.h"
#include "format/limits.h"
#include "format/line_tables.h"

namespace tally::format {
namespace {

// Whether text without timestamps is open is not worth an entry.
bool SpansAreAlike(const TimeSpans& a, const TimeSpans& b) {
  return a == b || !(a.has_timestamps() || b.has_timestamps());
}

// Pieces in groups of `size`, with like neighbours joined.
std::vector<std::pair<uint32_t, TimeSpans>> GroupedSpans(
    std::span<const TimeEntry> pieces, size_t size) {
  std::vector<std::pair<uint32_t, TimeSpans>> runs;
  while (!pieces.empty()) {
    const auto group = pieces.first(std::min(size, pieces.size()));
    pieces = pieces.subspan(group.size());
    TimeSpans all;
    for (const TimeEntry& piece : group) all.Add(piece.spans);
    if (runs.empty() || !SpansAreAlike(runs.back().second, all)) {
      runs.emplace_back();
    }
    runs.back().first += group.size();
    runs.back().second.Add(all);
  }
  return runs;
}

// The same for the blocks of one piece.
std::vector<TimeBlock> GroupedBlocks(std::span<const TimeBlock> blocks,
                                     size_t size) {
  std::vector<TimeBlock> joined;
  while (!blocks.empty()) {
    const auto group = blocks.first(std::min(size, blocks.size()));
    blocks = blocks.subspan(group.size());
    const TimeSpans all = SpansOfBlocks(group);
    if (joined.empty() || !SpansAreAlike(joined.back().spans, all)) {
      joined.push_back({group[0].offset, group[0].newlines_before, all});
    }
    joined.back().spans.open = all.open;
  }
  return joined;
}

std::string EncodeTimeBlocks(std::span<const TimeEntry> pieces, size_t size,
                             TimeSpansCoder coder) {
  std::string out;
  uint32_t undivided = 0;
  for (const TimeEntry& piece : pieces) {
    const std::vector<TimeBlock> blocks = GroupedBlocks(piece.blocks, size);
    if (blocks.size() < 2) {
      ++undivided;
      continue;
    }
    PutVarint(std::exchange(undivided, 0), out);
    PutVarint(blocks.size() - 1, out);
    coder.Put(blocks[0].spans, out);
    for (size_t i = 1; i < blocks.size(); ++i) {
      PutVarint(blocks[i].offset - blocks[i - 1].offset, out);
      PutVarint(blocks[i].newlines_before - blocks[i - 1].newlines_before, out);
      coder.Put(blocks[i].spans, out);
    }
  }
  return out;
}

TimeSpans ReadStatedSpans(ByteReader& in, TimeSpansCoder& coder) {
  const std::optional<TimeSpans> spans = coder.Read(in);
  if (!spans) in.Fail();
  return spans.value_or(TimeSpans());
}

std::vector<TimeBlock> ReadTimeBlocks(ByteReader& in, TimeSpansCoder& coder) {
  const uint64_t cuts = in.Varint();
  if (cuts == 0) in.Fail();
  std::vector<TimeBlock> blocks = {{.spans = ReadStatedSpans(in, coder)}};
  while (in.ok() && blocks.size() <= cuts) {
    TimeBlock next = blocks.back();
    const uint64_t bytes = in.Varint(kMaxSegmentBytes - next.offset);
    const uint64_t newlines = in.Varint(bytes);
    if (newlines == 0) in.Fail();
    next.offset += bytes;
    next.newlines_before += newlines;
    next.spans = ReadStatedSpans(in, coder);
    blocks.push_back(next);
  }
  return blocks;
}

}  // namespace

TimeEntry TimeEntry::Of(std::string_view piece, uint32_t block_bytes) {
  if (piece.size() <= block_bytes) return {.spans = TimeSurvey::Of(piece)};
  std::vector<TimeBlock> blocks;
  for (size_t at = 0, end = 0; at < piece.size(); at = end) {
    const size_t newline = piece.find('\n', at + std::max(block_bytes, 1U) - 1);
    end = std::min(newline, piece.size() - 1) + 1;
    blocks.push_back({.offset = static_cast<uint32_t>(at),
                      .spans = TimeSurvey::Of(piece.substr(at, end - at))});
  }
  const TimeSpans all = SpansOfBlocks(blocks);
  if (blocks.size() == 1 || !all.has_timestamps()) return {.spans = all};
  for (size_t i = 1; i < blocks.size(); ++i) {
    const TimeBlock& before = blocks[i - 1];
    blocks[i].newlines_before =
        before.newlines_before +
        CountNewlines(
            piece.substr(before.offset, blocks[i].offset - before.offset));
  }
  return {all, std::move(blocks)};
}

TimeSpans SpansOfBlocks(std::span<const TimeBlock> blocks) {
  TimeSpans all;
  for (const TimeBlock& block : blocks) all.Add(block.spans);
  all.undated = std::ranges::all_of(
      blocks, [](const TimeBlock& block) { return block.spans.undated; });
  all.starts_undated = blocks.front().spans.starts_undated;
  all.open = blocks.back().spans.open;
  return all;
}

std::string EncodeTimeTable(std::span<const TimeEntry> pieces,
                            uint64_t most_bytes) {
  std::string runs;
  size_t run_count = 0;
  TimeSpansCoder coder;
  for (size_t size = 1; size == 1 || runs.size() > most_bytes; size *= 2) {
    if (run_count == 1) return "";
    runs.clear();
    coder = {};
    const auto grouped = GroupedSpans(pieces, size);
    run_count = grouped.size();
    for (const auto& [count, spans] : grouped) {
      PutVarint(count, runs);
      coder.Put(spans, runs);
    }
  }
  for (size_t size = 1;; size *= 2) {
    const std::string blocks = EncodeTimeBlocks(pieces, size, coder);
    if (blocks.empty() && run_count <= 1) return "";
    if (runs.size() + blocks.size() <= most_bytes) return runs + blocks;
  }
}

absl::StatusOr<std::vector<TimeEntry>> DecodeTimeTable(std::string_view payload,
                                                       uint32_t piece_count) {
  ByteReader in(payload);
  TimeSpansCoder coder;
  std::vector<TimeEntry> pieces;
  while (in.ok() && pieces.size() < piece_count) {
    const uint64_t count = in.Varint(piece_count - pieces.size());
    if (count == 0) in.Fail();
    const TimeEntry entry = {.spans = ReadStatedSpans(in, coder)};
    if (in.ok()) pieces.insert(pieces.end(), count, entry);
  }
  for (uint64_t next = 0; in.ok() && !in.done() && next < piece_count; ++next) {
    next += in.Varint(piece_count - next - 1);
    if (in.ok()) pieces[next].blocks = ReadTimeBlocks(in, coder);
  }
  if (!in.done()) return Malformed("bad time spans");
  return pieces;
}

}  // namespace tally::format
