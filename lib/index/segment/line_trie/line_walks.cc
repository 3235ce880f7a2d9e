#include "lib/index/segment/line_trie/line_walks.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <limits>
#include <utility>

namespace tally {
namespace {

constexpr uint32_t kNoLine = std::numeric_limits<uint32_t>::max();

bool IsAmong(std::span<const Node> ranges, uint32_t row) {
  if (row < ranges.front().begin || row >= ranges.back().end) return false;
  return std::ranges::upper_bound(ranges, row, {}, &Node::end)->begin <= row;
}

// Buffers a walk's last few bytes. With many walks interleaved, appending each
// byte to its string would miss the cache.
class RecentBytes {
 public:
  // False if it is now full.
  bool Add(uint8_t byte) {
    bytes_[size_++] = static_cast<char>(byte);
    return size_ < bytes_.size();
  }
  std::string_view Take() { return {bytes_.data(), std::exchange(size_, 0)}; }

 private:
  std::array<char, 15> bytes_;
  uint8_t size_ = 0;
};

// Bounds the walks of one call, which forged pages could send round cycles:
// each by the longest line, and the long ones together by the size of the text.
class WalkLimit {
 public:
  explicit WalkLimit(const format::SegmentHead& head)
      : longest_(head.longest_line),
        // A caller may ask for a line twice.
        long_bytes_left_(2 * int64_t{head.text_bytes}) {}

  // A walk has passed `more` bytes, and `total` in all. Thread-safe.
  bool Allows(size_t total, size_t more) {
    constexpr size_t kShortLine = 1024;
    if (total > longest_ ||
        (total > kShortLine && (long_bytes_left_ -= more) < 0)) {
      passed_ = true;
      return false;
    }
    return true;
  }
  bool passed() const { return passed_; }

 private:
  const uint32_t longest_;
  std::atomic<int64_t> long_bytes_left_;
  std::atomic<bool> passed_ = false;
};

}  // namespace

absl::StatusOr<std::vector<PartialLine>> WalkToLineStarts(
    const SegmentBody& body, const Walker& walker, std::span<const Node> hits,
    bool with_text) {
  const uint32_t line_count = body.head().string_count();
  std::vector<PartialLine> lines;
  lines.reserve(RowCount(hits));
  std::vector<uint32_t> rows;
  for (const Node range : hits) {
    for (uint32_t row = range.begin; row < range.end; ++row) {
      lines.push_back({row < line_count ? row : kNoLine, row});
      if (row >= line_count) rows.push_back(row);
    }
  }
  // The hits at start rows come first, and need no walk.
  const std::span walked = std::span(lines).last(rows.size());
  std::vector<RecentBytes> recent(rows.size());
  std::vector<uint32_t> steps(rows.size());
  WalkLimit limit(body.head());
  RETURN_IF_ERROR(
      walker.Run(Direction::kBack, rows, [&](uint32_t walk, Step step) {
        // The line has an earlier hit, whose walk reports it.
        if (IsAmong(hits, step.row)) return false;
        const bool arrived = step.row < line_count;
        if (recent[walk].Add(step.byte) && !arrived) return true;
        const std::string_view bytes = recent[walk].Take();
        if (with_text) walked[walk].text += bytes;
        if (arrived) walked[walk].line = step.row;
        return limit.Allows(steps[walk] += bytes.size(), bytes.size()) &&
               !arrived;
      }));
  if (limit.passed()) return MisplacedLine(body);
  std::erase_if(lines,
                [](const PartialLine& hit) { return hit.line == kNoLine; });
  for (PartialLine& line : lines) std::ranges::reverse(line.text);
  return lines;
}

absl::Status WalkToLineEnds(const SegmentBody& body, const Walker& walker,
                            std::span<PartialLine> lines) {
  std::vector<uint32_t> rows;
  std::vector<std::string*> texts;
  for (PartialLine& line : lines) {
    if (line.row >= body.head().row_count()) continue;  // Past its newline.
    rows.push_back(line.row);
    texts.push_back(&line.text);
  }
  std::vector<RecentBytes> recent(rows.size());
  WalkLimit limit(body.head());
  RETURN_IF_ERROR(
      walker.Run(Direction::kForward, rows, [&](uint32_t walk, Step step) {
        const bool ends = step.byte == '\n';
        if (step.row != Step::kOpenEnd && recent[walk].Add(step.byte) &&
            !ends) {
          return true;
        }
        const std::string_view bytes = recent[walk].Take();
        *texts[walk] += bytes;
        return limit.Allows(texts[walk]->size(), bytes.size()) && !ends;
      }));
  return limit.passed() ? MisplacedLine(body) : absl::OkStatus();
}

absl::Status ForEachLine(
    const SegmentBody& body, const Walker& walker,
    std::span<const LineRange> ranges,
    const std::function<absl::Status(size_t, const PartialLine&)>& visit) {
  // Enough for the walks to share their work, in a few megabytes.
  constexpr uint64_t kBatchBytes = 2 << 20;
  const uint64_t mean_bytes =
      body.head().text_bytes / body.head().string_count();
  const size_t batch_lines =
      kBatchBytes / (mean_bytes + sizeof(PartialLine)) + 1;
  std::vector<PartialLine> batch;
  std::vector<uint32_t> owners;
  const auto flush = [&]() -> absl::Status {
    RETURN_IF_ERROR(WalkToLineEnds(body, walker, batch));
    for (size_t i = 0; i < batch.size(); ++i) {
      RETURN_IF_ERROR(visit(owners[i], batch[i]));
    }
    batch.clear();
    owners.clear();
    return absl::OkStatus();
  };
  for (uint32_t i = 0; i < ranges.size(); ++i) {
    for (uint32_t line = ranges[i].begin; line < ranges[i].end; ++line) {
      batch.push_back({line, line});
      owners.push_back(i);
      if (batch.size() == batch_lines) RETURN_IF_ERROR(flush());
    }
  }
  return flush();
}

}  // namespace tally
