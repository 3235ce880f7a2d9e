// Times each way through one segment. Its figures set
// lib/index/segment/costs.cc, and the "estimate" column shows what that
// predicts.
//
//   segment_benchmark ARCHIVE [SEGMENT_NUMBER] [--benchmark_filter=...]

#include <benchmark/benchmark.h>

#include <cstdio>
#include <cstdlib>
#include <functional>
#include <random>

#include "lib/index/segment/segment.h"
#include "lib/store/read/archive.h"
#include "lib/support/io/disk_file.h"

namespace tally {
namespace {

using SegmentOpener = std::function<std::unique_ptr<Segment>()>;

constexpr const char* kWayNames[] = {"coded", "expanded", "decoded"};

std::vector<Node> RandomRows(const Segment& segment, size_t count) {
  std::mt19937 random(1);
  std::vector<Node> rows(count);
  for (Node& row : rows) {
    row.begin = random() % segment.index()->Root().end;
    row.end = row.begin + 1;
  }
  return rows;
}

// The first `bytes` bytes of the text.
std::vector<Slice> LeadingSlices(const Segment& segment, uint32_t bytes) {
  const std::span<const Piece> pieces = segment.Pieces().value();
  std::vector<Slice> slices;
  for (uint32_t piece = 0; piece < pieces.size() && bytes > 0; ++piece) {
    slices.push_back({piece, 0, std::min(bytes, pieces[piece].length)});
    bytes -= slices.back().length;
  }
  return slices;
}

// Each run starts with nothing cached, as a command does.
void Register(const std::string& name, double estimate,
              const SegmentOpener& open,
              const std::function<absl::Status(const Segment&)>& query) {
  benchmark::RegisterBenchmark(name.c_str(), [=](benchmark::State& state) {
    for ([[maybe_unused]] auto run : state) {
      if (query(*open()).ok()) continue;
      state.SkipWithError("the query failed");
      break;
    }
    if (estimate > 0) state.counters["estimate"] = estimate / 1e6;
  })->Unit(benchmark::kMillisecond);
}

void RegisterWay(const SegmentOpener& open, DecodeStrategy way,
                 const std::vector<uint32_t>& hit_counts,
                 const std::vector<uint32_t>& byte_counts) {
  const std::unique_ptr<Segment> probe = open();
  const auto name = [&](const char* query, uint32_t size) {
    return std::string(query) + "/" + kWayNames[static_cast<int>(way)] + "/" +
           std::to_string(size);
  };
  for (const uint32_t hits : hit_counts) {
    const std::vector<Node> rows = RandomRows(*probe, hits);
    if (probe->codec() == format::Codec::kTrie) {
      Register(name("locate", hits), probe->LocateCost(hits, way), open,
               [=](const Segment& segment) {
                 return segment.Locate(rows, {way}).status();
               });
    }
    Register(name("excerpts", hits), 0, open, [=](const Segment& segment) {
      return segment.FindLines(rows, {}, {way}).status();
    });
  }
  for (const uint32_t bytes : byte_counts) {
    const std::vector<Slice> slices = LeadingSlices(*probe, bytes);
    Register(name("read", bytes), probe->ReadCost(bytes, way), open,
             [=](const Segment& segment) {
               return segment.Read(slices, {way}).status();
             });
  }
}

void RegisterAll(const SegmentOpener& open, const std::string& pattern) {
  Register("count", 0, open, [=](const Segment& segment) {
    return segment.index()->Descend(segment.index()->Root(), pattern).status();
  });
  RegisterWay(open, DecodeStrategy::kCoded, {1, 10, 100}, {10, 20'000});
  RegisterWay(open, DecodeStrategy::kExpanded, {10, 100, 1000, 10'000},
              {20'000, 1'000'000});
  RegisterWay(open, DecodeStrategy::kDecoded, {10'000},
              {10, open()->text_bytes()});
}

absl::Status RunSegmentBenchmarks(const char* path, size_t number) {
  ASSIGN_OR_RETURN(const auto source, OpenForReading(path));
  ASSIGN_OR_RETURN(const auto archive, Archive::Open(source));
  const auto& segments = archive->commit().segments;
  if (number >= segments.size()) return absl::NotFoundError("no such segment");
  const auto records = archive->OpenFrame(segments[number].frame);
  ASSIGN_OR_RETURN(const auto segment, Segment::Open(records));
  if (segment->index() == nullptr) return absl::NotFoundError("not a trie");
  RETURN_IF_ERROR(segment->Pieces().status());
  ASSIGN_OR_RETURN(const Texts start,
                   segment->Read(LeadingSlices(*segment, 12)));
  RegisterAll([&] { return Segment::Open(records).value(); },
              std::string(start.views[0]));
  benchmark::RunSpecifiedBenchmarks();
  return absl::OkStatus();
}

}  // namespace
}  // namespace tally

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (argc < 2 || argc > 3) {
    std::fputs("usage: segment_benchmark ARCHIVE [SEGMENT_NUMBER]\n", stderr);
    return 2;
  }
  const absl::Status status = tally::RunSegmentBenchmarks(
      argv[1], argc == 3 ? std::strtoul(argv[2], nullptr, 10) : 0);
  if (!status.ok()) std::fprintf(stderr, "%s\n", status.ToString().c_str());
  return status.ok() ? 0 : 2;
}
