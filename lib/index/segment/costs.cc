#include "lib/index/segment/costs.h"

#include <algorithm>
#include <cmath>

namespace tally {
namespace {

// Nanoseconds, from tests/bench/segment_benchmark.cc.
constexpr double kReadPerByte = 0.35;  // To read, check and parse pages.
constexpr double kCodedStep = 1000;
constexpr double kExpandPerByte = 3;
constexpr double kExpandPerRow = 0.25;
constexpr double kExpandedStep = 55;
// A step of a sweep, and the blocks that it decodes while few steps share them.
constexpr double kSweptStep = 70;
constexpr double kSweptBlocks = 400;
constexpr double kListRunsPerByte = 10;
constexpr double kListRunsPerRow = 0.55;
constexpr double kListBothWays = 1.25;  // As a line trie's hits need.
constexpr double kRunStep = 9;
constexpr double kDecodePerByte = 3.5;
constexpr double kDecodePerRow = 1.9;
constexpr double kDecodedStep = 2.7;
// Pages with so many rows a byte have runs long enough to be decoded by moves.
constexpr double kRowsPerByteForMoves = 10;
constexpr double kMovesPerByte = 18;
constexpr double kMovesPerRow = 0.8;
constexpr double kMovedStep = 1.3;
constexpr double kMarkPerRow = 0.8;
constexpr double kMarkedHit = 15;
constexpr double kWalkedHit = 250;  // Beside its steps.
constexpr double kStartThread = 100'000;

// A table of runs. Pages seldom have more runs to each of their bytes.
constexpr double kRunsPerByte = 3;
constexpr uint64_t kBytesPerRun = 9;
constexpr uint64_t kRowsPerByteOfMarks = 2;

double ExpansionCost(double rows, double bytes) {
  return rows * kExpandPerRow + bytes * kExpandPerByte;
}

double LinksCost(double rows, double bytes, double steps) {
  return rows * kDecodePerRow + bytes * kDecodePerByte + steps * kDecodedStep;
}

double DecodingCost(double rows, double bytes, double steps) {
  if (rows < bytes * kRowsPerByteForMoves) return LinksCost(rows, bytes, steps);
  return rows * kMovesPerRow + bytes * kMovesPerByte + steps * kMovedStep;
}

}  // namespace

Costs::Costs(const SegmentBody& body)
    : head_(body.head()),
      rows_(head_.row_count()),
      page_bytes_(body.page_bytes()) {}

uint64_t Costs::StepsToLocate(uint64_t hits) const {
  const double window =
      std::min<double>(1 << head_.stride_shift, rows_ / head_.piece_count);
  // Walks end at the next hit too, so that no row is passed twice.
  const double alone = hits * window / 2;
  return std::ceil(alone * rows_ / (alone + rows_));
}

uint64_t Costs::StepsAround(uint64_t hits, Surroundings surroundings) const {
  const double ends = head_.byte_counts['\n'] + head_.piece_count +
                      (surroundings.nul_ends_line ? head_.byte_counts[0] : 0);
  const double lines =
      1.0 + surroundings.lines_before + surroundings.lines_after;
  return std::min(hits * lines * rows_ / ends, rows_);
}

// Decoding blocks costs by the step at first, and levels off as the busy nodes
// are expanded.
double Costs::Sweep(uint64_t steps) const {
  const double blocks = steps * kSweptBlocks;
  const double most = ExpansionCost(rows_, page_bytes_) * 2.2;
  return page_bytes_ * kReadPerByte * steps / (steps + head_.page_count) +
         steps * kSweptStep + blocks * most / (blocks + most);
}

double Costs::ThroughPages(uint64_t steps, DecodeStrategy strategy) const {
  if (of_lines()) return Sweep(steps);
  const double read = page_bytes_ * kReadPerByte;
  if (strategy == DecodeStrategy::kCoded) {
    return read * steps / (steps + head_.page_count) + steps * kCodedStep;
  }
  return read + ExpansionCost(rows_, page_bytes_) + steps * kExpandedStep;
}

double Costs::MakeRunTable() const {
  return (page_bytes_ * kListRunsPerByte + rows_ * kListRunsPerRow) *
         (of_lines() ? kListBothWays : 1);
}

double Costs::ThroughRuns(uint64_t steps) const {
  return MakeRunTable() + StepsInRunTable(steps);
}

double Costs::StepsInRunTable(uint64_t steps) { return steps * kRunStep; }

double Costs::Walk(uint64_t steps, DecodeStrategy strategy) const {
  switch (strategy) {
    case DecodeStrategy::kCoded:
      return ThroughPages(steps, strategy);
    case DecodeStrategy::kExpanded:
      return std::min(ThroughPages(steps, strategy), ThroughRuns(steps));
    case DecodeStrategy::kDecoded:
      break;
  }
  return page_bytes_ * kReadPerByte +
         DecodingCost(rows_, page_bytes_, std::min<double>(steps, rows_));
}

DecodeStrategy Costs::Cheapest(uint64_t steps, uint64_t memory) const {
  return CheapestStrategy(
      WorkingMemory(DecodeStrategy::kDecoded) <= memory,
      [&](DecodeStrategy strategy) { return Walk(steps, strategy); });
}

double Costs::Locate(uint64_t hits, DecodeStrategy strategy,
                     uint64_t more) const {
  if (strategy == DecodeStrategy::kDecoded) {
    return page_bytes_ * kReadPerByte +
           LinksCost(rows_, page_bytes_, head_.text_bytes) +
           rows_ * kMarkPerRow + hits * kMarkedHit;
  }
  return Walk(StepsToLocate(hits) + more, strategy) + hits * kWalkedHit;
}

DecodeStrategy Costs::CheapestToLocate(uint64_t hits, uint64_t more,
                                       uint64_t memory) const {
  return CheapestStrategy(
      WorkingMemory(DecodeStrategy::kDecoded) <= memory,
      [&](DecodeStrategy strategy) { return Locate(hits, strategy, more); });
}

double Costs::FindLines(uint64_t hits, uint64_t steps,
                        DecodeStrategy strategy) const {
  return Walk(steps, strategy) + hits * kWalkedHit;
}

uint64_t Costs::WorkingMemory(DecodeStrategy strategy) const {
  const uint64_t rows = head_.row_count();
  const uint64_t windows =
      head_.piece_count + (of_lines()
                               ? head_.string_count() >> head_.window_shift
                               : rows >> head_.stride_shift);
  const uint64_t tables = 64 * windows + (4 << 20);
  const auto pages = static_cast<uint64_t>(page_bytes_ * 1.25);
  switch (strategy) {
    case DecodeStrategy::kCoded:
      return tables + pages;
    case DecodeStrategy::kExpanded:
      return tables + pages + rows + (of_lines() ? 2 << 20 : 0);
    case DecodeStrategy::kDecoded:
      break;
  }
  return tables + 5 * rows + (of_lines() ? head_.string_count() : rows / 4);
}

bool Costs::ReadsManyPages(uint64_t steps) const {
  return steps >= std::min(head_.page_count / 4, 64U);
}

bool Costs::MayRepayExpansion(uint64_t steps) const {
  return steps * kSweptBlocks > ExpansionCost(rows_, page_bytes_) / 2;
}

bool Costs::RepaysExpansion(uint64_t steps, uint32_t rows,
                            uint32_t bytes) const {
  const double visits = steps * (rows / rows_);
  return visits * (kCodedStep - kExpandedStep) > ExpansionCost(rows, bytes);
}

bool Costs::RepaysRunTable(uint64_t steps, uint64_t memory, int threads) const {
  // Threads that would share a sweep wait while one of them makes the table.
  const double waiting = of_lines() ? MakeRunTable() * (threads - 1) : 0;
  return ThroughRuns(steps) + waiting <
             ThroughPages(steps, DecodeStrategy::kExpanded) &&
         std::min(page_bytes_ * kRunsPerByte, rows_) <= RunsWithin(memory);
}

uint32_t Costs::RoomForRuns(uint64_t memory) const {
  constexpr double kFewRuns = 1 << 20;
  // In the tiniest pages, each run comes with copies of a word's others.
  constexpr double kMostPerRow = 33;
  return std::min<double>({static_cast<double>(RunsWithin(memory)),
                           page_bytes_ * kRunsPerByte + kFewRuns,
                           rows_ * kMostPerRow});
}

uint32_t Costs::RunsWithin(uint64_t memory) const {
  const uint64_t rows = head_.row_count();
  const uint64_t marks = (rows + head_.string_count()) / kRowsPerByteOfMarks;
  // No strategy may take more than decoding does.
  memory = std::min(memory, WorkingMemory(DecodeStrategy::kDecoded));
  return (memory - std::min(memory, marks)) / kBytesPerRun;
}

int ThreadsFor(double nanoseconds, int threads) {
  const double worthwhile = nanoseconds / (4 * kStartThread);
  return std::max(1, static_cast<int>(std::min<double>(worthwhile, threads)));
}

}  // namespace tally
