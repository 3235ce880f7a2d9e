// sort_benchmark [BENCHMARK FLAGS] [FILE...]
//
// Times SortRows beside libdivsufsort's Burrows-Wheeler transform, on the start
// of each FILE, or else on generated texts.

#include <benchmark/benchmark.h>
#include <divsufsort.h>

#include <algorithm>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "lib/index/sort/rows.h"
#include "tests/common/naive_rows.h"
#include "tests/common/scratch.h"
#include "tests/index/sort/texts.h"

namespace tally::test {
namespace {

constexpr size_t kGeneratedBytes = 16 << 20;
constexpr size_t kFileBytes = 64 << 20;
constexpr uint32_t kSortStrideShift = 10;

// Each benchmark makes its own text, so that only one is in memory at a time.
using MakePieces = std::function<std::vector<std::string>()>;

void TimeSortRows(benchmark::State& state, const MakePieces& make) {
  const std::vector<std::string> pieces = make();
  int64_t bytes = 0;
  while (state.KeepRunning()) {
    bytes += SortPieces(pieces, kSortStrideShift).bytes.size() - pieces.size();
  }
  state.SetBytesProcessed(bytes);
}

void TimeDivsufsort(benchmark::State& state, const MakePieces& make) {
  const std::vector<std::string> pieces = make();
  int64_t bytes = 0;
  while (state.KeepRunning()) {
    Buffer<char> text = JoinPieces(pieces);
    Buffer<saidx_t> work(text.size() + 1);
    auto* const data = reinterpret_cast<sauchar_t*>(text.data());
    divbwt(data, data, work.data(), text.size());
    bytes += text.size();
  }
  state.SetBytesProcessed(bytes);
}

void RegisterBoth(const std::string& name, const MakePieces& make) {
  benchmark::RegisterBenchmark((name + "/tally").c_str(), TimeSortRows, make)
      ->Unit(benchmark::kMillisecond);
  benchmark::RegisterBenchmark((name + "/divsufsort").c_str(), TimeDivsufsort,
                               make)
      ->Unit(benchmark::kMillisecond);
}

void RegisterTexts(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) {
    RegisterBoth(path, [path] {
      std::string text = ReadFile(path).substr(0, kFileBytes);
      return std::vector<std::string>(text.empty() ? 0 : 1, text);
    });
  }
  if (!paths.empty()) return;
  for (const TextKind& kind : TextKinds()) {
    RegisterBoth(std::string(kind.name),
                 [&kind] { return kind.make(kGeneratedBytes); });
  }
  RegisterBoth("one_line", [] {
    return std::vector<std::string>{
        "It is a truth universally acknowledged, that a single man in "
        "possession of a good fortune, must be in"};
  });
}

}  // namespace
}  // namespace tally::test

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  tally::test::RegisterTexts({argv + 1, argv + argc});
  benchmark::RunSpecifiedBenchmarks();
}
