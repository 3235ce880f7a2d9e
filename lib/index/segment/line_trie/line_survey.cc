#include "lib/index/segment/line_trie/line_survey.h"

#include <algorithm>
#include <numeric>

#include "absl/container/flat_hash_set.h"
#include "format/record.h"

namespace tally {
namespace {

// A passage's hash is that of its lines, each shifted this much from the next,
// so it covers 64 / kPassageShift lines.
constexpr uint32_t kPassageShift = 16;
constexpr uint64_t kPassagesPerSample = 16;
constexpr uint64_t kMixer = 0x9e3779b97f4a7c15;

// A hit walks its whole line. Past this, a walk to a sample is shorter.
constexpr double kLongLine = 8192;
constexpr uint64_t kBytesPerNulOfBinary = 64;

}  // namespace

LineSurvey LineSurvey::Of(std::string_view text, std::span<const Piece> pieces,
                          uint32_t window_shift) {
  LineSurvey survey{.window_shift = window_shift, .bytes = text.size()};
  if (text.find('\0') != std::string_view::npos) {
    survey.nuls = std::ranges::count(text, '\0');
  }
  // Sampling by hash takes every copy of a passage or none (Manber, "Finding
  // similar files in a large file system").
  absl::flat_hash_set<uint64_t> seen;
  uint64_t passage = 0;
  for (const Piece piece : pieces) {
    const std::string_view own = text.substr(0, piece.length);
    text.remove_prefix(piece.length);
    uint32_t lines = 0;
    for (uint32_t at = 0, end = 0; at < own.size(); at = end, ++lines) {
      end = std::min(own.find('\n', at), own.size() - 1) + 1;
      if (lines % (1 << window_shift) == 0) survey.window_offsets.push_back(at);
      const uint32_t length = end - at;
      survey.longest = std::max(survey.longest, length);
      survey.squared_lengths += static_cast<double>(length) * length;
      passage =
          passage << kPassageShift ^ format::Checksum(own.substr(at, length));
      if (passage * kMixer > UINT64_MAX / kPassagesPerSample) continue;
      ++survey.passages;
      survey.repeated_passages += !seen.insert(passage).second;
    }
    survey.piece_lines.push_back({lines, own.back() != '\n'});
  }
  return survey;
}

bool LineSurvey::SuitsLineTrie() const {
  // A piece trie predicts each line from the one before, which saves about a
  // byte for each line of a repeated passage. A line trie saves about one in
  // this many of any text, unless most of it is repeats.
  constexpr uint64_t kBytesPerSaving = 125;
  constexpr double kMostlyRepeats = 0.6;
  const uint64_t repeated_lines = repeated_passages * kPassagesPerSample;
  return FitsLineTrie() && squared_lengths <= kLongLine * bytes &&
         repeated_lines * kBytesPerSaving <= bytes &&
         repeated_passages <= kMostlyRepeats * passages &&
         nuls * kBytesPerNulOfBinary <= bytes;
}

void LineSurvey::WidenWindows() {
  size_t kept = 0;
  size_t first = 0;
  for (const format::PieceLines piece : piece_lines) {
    const uint32_t windows = piece.windows(window_shift);
    for (uint32_t i = 0; i < windows; i += 2) {
      window_offsets[kept++] = window_offsets[first + i];
    }
    first += windows;
  }
  window_offsets.resize(kept);
  ++window_shift;
}

bool IsUnsuitedToLines(const ByteCounts& counts) {
  const uint64_t bytes = std::reduce(counts.begin(), counts.end());
  return bytes > kLongLine * (counts['\n'] + 1) ||
         counts[0] * kBytesPerNulOfBinary > bytes;
}

bool IsUnsuitedToLines(std::string_view piece, const ByteCounts& counts) {
  if (piece.size() < kLeastUnsuitedBytes) return false;
  if (IsUnsuitedToLines(counts)) return true;
  while (piece.size() >= kLeastUnsuitedBytes) {
    const size_t newline = piece.substr(0, kLeastUnsuitedBytes).rfind('\n');
    if (newline == std::string_view::npos) return true;
    piece.remove_prefix(newline + 1);
  }
  return false;
}

}  // namespace tally
