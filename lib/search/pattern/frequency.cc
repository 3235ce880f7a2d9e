#include "lib/search/pattern/frequency.h"

#include <algorithm>
#include <string_view>

#include "absl/strings/ascii.h"

namespace tally {
namespace {

double ProbabilityOfByte(int byte) {
  const auto among = [byte](std::string_view bytes) {
    return bytes.find(static_cast<char>(byte)) != std::string_view::npos;
  };
  if (byte == ' ') return 0.12;
  if (absl::ascii_islower(byte)) {
    return among("etaoinsr") ? 0.04 : among("jkqxz") ? 0.004 : 0.015;
  }
  if (absl::ascii_isdigit(byte) || among("_\t.,")) return 0.01;
  return byte >= ' ' && byte <= '~' ? 0.003 : 0.001;
}

}  // namespace

std::vector<ByteSet> ColumnsOf(const Factor& factor) {
  std::vector<ByteSet> columns;
  std::vector<Factor::State> states = {Factor::kStart};
  std::vector<Factor::State> next;
  for (;; states.swap(next)) {
    ByteSet column;
    next.clear();
    for (const Factor::State state : states) {
      if (factor.ArcsFrom(state).empty()) return columns;
      for (const Factor::Arc& arc : factor.ArcsFrom(state)) {
        column |= ~ByteSet() >> (255 - arc.high + arc.low) << arc.low;
        next.push_back(arc.to);
      }
    }
    columns.push_back(column);
    std::ranges::sort(next);
    next.erase(std::unique(next.begin(), next.end()), next.end());
  }
}

double Probability(const ByteSet& bytes) {
  double probability = 0;
  for (const ByteValues range : RangesOf(bytes)) {
    for (int byte = range.low; byte <= range.high; ++byte) {
      probability += ProbabilityOfByte(byte);
    }
  }
  return std::min(probability, 1.0);
}

double Probability(std::span<const ByteSet> columns) {
  double probability = 1;
  for (const ByteSet& column : columns) probability *= Probability(column);
  return probability;
}

}  // namespace tally
