// merge_benchmark [BENCHMARK FLAGS] FILE...
//
// Times the two ways to get one BWT from two, on one core: merging them, and
// sorting their text again. The text is the start of each FILE, cut into
// pieces, and a row is named for its codec and the part of it that the smaller
// BWT holds. Both ways first decode their inputs, and then encode the result;
// neither step is timed.

#include <benchmark/benchmark.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lib/index/sort/rows.h"
#include "lib/store/merge/merge_bwt.h"
#include "tests/common/naive_rows.h"
#include "tests/common/scratch.h"

namespace tally::test {
namespace {

constexpr size_t kTextBytes = 64 << 20;
constexpr size_t kPieceBytes = 16 << 10;
constexpr uint32_t kStrideShift = 10;

std::vector<std::string> PiecesOf(std::string_view text) {
  std::vector<std::string> pieces;
  for (size_t at = 0; at < text.size(); at += kPieceBytes) {
    pieces.emplace_back(text.substr(at, kPieceBytes));
  }
  return pieces;
}

Rows SortPieceTrie(const std::vector<std::string>& pieces) {
  return SortPieces(pieces, kStrideShift);
}

template <auto kSort>
void TimeSorting(benchmark::State& state, const std::string& path) {
  const std::string text = ReadFile(path).substr(0, kTextBytes);
  const std::vector<std::string> pieces = PiecesOf(text);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(kSort(pieces));
  }
  state.SetBytesProcessed(state.iterations() * std::ssize(text));
}

template <auto kSort>
void TimeMerging(benchmark::State& state, const std::string& path, int parts) {
  const std::string text = ReadFile(path).substr(0, kTextBytes);
  const std::vector<std::string> pieces = PiecesOf(text);
  if (std::ssize(pieces) < parts) {
    state.SkipWithError("the file is too small");
    return;
  }
  const auto cut = pieces.end() - std::ssize(pieces) / parts;
  while (state.KeepRunning()) {
    state.PauseTiming();
    auto base = kSort({pieces.begin(), cut});
    auto added = kSort({cut, pieces.end()});
    state.ResumeTiming();
    benchmark::DoNotOptimize(
        MergeBwt(std::move(base), std::move(added), text, Side::kAfter));
  }
  state.SetBytesProcessed(state.iterations() * std::ssize(text));
}

template <auto kSort>
void Register(const std::string& path, const char* codec) {
  const std::string prefix = path + "/" + codec;
  benchmark::RegisterBenchmark((prefix + "/sort_again").c_str(),
                               TimeSorting<kSort>, path)
      ->Unit(benchmark::kMillisecond);
  for (const int parts : {2, 4, 8, 32}) {
    const std::string name = prefix + "/merge_1_in_" + std::to_string(parts);
    benchmark::RegisterBenchmark(name.c_str(), TimeMerging<kSort>, path, parts)
        ->Unit(benchmark::kMillisecond);
  }
}

void RegisterBoth(const std::string& path) {
  Register<SortPieceTrie>(path, "piece_trie");
  Register<SortLinesOf>(path, "line_trie");
}

}  // namespace
}  // namespace tally::test

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  for (int i = 1; i < argc; ++i) tally::test::RegisterBoth(argv[i]);
  benchmark::RunSpecifiedBenchmarks();
}
