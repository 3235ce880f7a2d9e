// page_benchmark [BENCHMARK FLAGS] FILE
//
// Times the page codec, with each set of instructions, on the trie of FILE's
// first segment. Items are rows, pages or queries.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <random>
#include <string>
#include <vector>

#include "format/cpu.h"
#include "format/page.h"
#include "lib/index/segment/layout.h"
#include "tests/common/naive_rows.h"
#include "tests/common/scratch.h"

namespace tally::format {
namespace {

constexpr Layout kLayout;
constexpr size_t kQueries = 1 << 14;

template <typename Use>
void EncodeAll(const Rows& rows, Use use) {
  const std::vector<uint32_t> end_rows = rows.EndRows();
  PageEncoder encoder(kLayout.page_runs, kLayout.block_pairs);
  for (uint32_t row = 0; row < rows.bytes.size();) {
    const EncodedPage page = encoder.Encode(rows.bytes, end_rows, row);
    use(page);
    row += page.rows;
  }
}

Page ParseWithSlack(std::string_view bytes, uint32_t rows) {
  bytes.remove_suffix(kPageSlackBytes);
  return Page::Parse(bytes, rows).value();
}

// Each method does one round of work, and returns its number of items.
class Workload {
 public:
  explicit Workload(const std::string& text)
      : rows_(test::SortPieces({text}, kLayout.stride_shift)) {
    std::vector<uint32_t> first_rows = {0};
    EncodeAll(rows_, [&](const EncodedPage& page) {
      payloads_.emplace_back(page.payload).append(kPageSlackBytes, 0);
      first_rows.push_back(first_rows.back() + page.rows);
      coded_bytes_ += page.payload.size();
    });
    for (size_t i = 0; i < payloads_.size(); ++i) {
      pages_.push_back(
          ParseWithSlack(payloads_[i], first_rows[i + 1] - first_rows[i]));
    }
    std::mt19937 random(1);
    while (probes_.size() < kQueries) {
      const uint32_t row = random() % first_rows.back();
      const auto first = std::ranges::upper_bound(first_rows, row) - 1;
      probes_.push_back({&pages_[first - first_rows.begin()], row - *first});
    }
    Page::AtEach(probes_, found_);
  }

  size_t coded_bytes() const { return coded_bytes_; }

  size_t Encode() {
    EncodeAll(rows_, [](const EncodedPage&) {});
    return rows_.bytes.size();
  }

  size_t Parse() {
    for (size_t i = 0; i < pages_.size(); ++i) {
      benchmark::DoNotOptimize(ParseWithSlack(payloads_[i], pages_[i].rows()));
    }
    return pages_.size();
  }

  size_t At() {
    for (size_t i = 0; i < kQueries; ++i)
      found_[i] = probes_[i].page->At(probes_[i].row);
    return kQueries;
  }

  size_t AtEach() {
    Page::AtEach(probes_, found_);
    return kQueries;
  }

  size_t Select() {
    for (size_t i = 0; i < kQueries; ++i) {
      benchmark::DoNotOptimize(
          probes_[i].page->Select(found_[i].symbol, found_[i].rank));
    }
    return kQueries;
  }

  size_t NodeBits() {
    for (const Page& page : pages_) {
      for (uint32_t node = 0; node < page.node_count(); ++node) {
        page.NodeBits(node, {words_.data(), page.node_rows(node) / 64 + 1})
            .IgnoreError();
      }
    }
    return rows_.bytes.size();
  }

  size_t Decode() {
    std::vector<uint32_t> end_rows;
    for (const Page& page : pages_) {
      page.Decode({bytes_.data(), page.rows()}, 0, end_rows, scratch_)
          .IgnoreError();
    }
    return rows_.bytes.size();
  }

 private:
  const Rows rows_;
  size_t coded_bytes_ = 0;
  std::vector<std::string> payloads_;
  std::vector<Page> pages_;
  std::vector<Page::Probe> probes_;
  std::array<SymbolRank, kQueries> found_;
  std::vector<uint64_t> words_ = std::vector<uint64_t>(kMaxPageRows / 64 + 1);
  std::vector<uint8_t> bytes_ = std::vector<uint8_t>(kMaxPageRows);
  std::vector<uint64_t> scratch_;
};

void Register(const std::string& name, Workload& work,
              size_t (Workload::*round)()) {
  constexpr const char* kIsaNames[] = {"/portable", "/avx2", "/avx512"};
  for (const Isa isa : AvailableIsas()) {
    const auto time = [&work, round, isa](benchmark::State& state) {
      UseIsa(isa);
      int64_t items = 0;
      while (state.KeepRunning()) items += (work.*round)();
      state.SetItemsProcessed(items);
    };
    benchmark::RegisterBenchmark(
        (name + kIsaNames[static_cast<int>(isa)]).c_str(), time)
        ->Unit(benchmark::kMillisecond);
  }
}

int TimePages(const char* path) {
  const std::string text =
      test::ReadFile(path).substr(0, kLayout.segment_bytes);
  if (text.empty()) {
    std::fprintf(stderr, "%s: nothing to read\n", path);
    return 2;
  }
  Workload work(text);
  std::printf("%zu bytes take %zu in pages\n", text.size(), work.coded_bytes());
  Register("encode", work, &Workload::Encode);
  Register("parse", work, &Workload::Parse);
  Register("at", work, &Workload::At);
  Register("at_each", work, &Workload::AtEach);
  Register("select", work, &Workload::Select);
  Register("node_bits", work, &Workload::NodeBits);
  Register("decode", work, &Workload::Decode);
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}

}  // namespace
}  // namespace tally::format

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (argc == 2) return tally::format::TimePages(argv[1]);
  std::fputs("usage: page_benchmark [BENCHMARK FLAGS] FILE\n", stderr);
  return 2;
}
