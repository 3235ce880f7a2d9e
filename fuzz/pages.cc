// A forged segment's body: its pages, counts, pieces and samples, in every way.

#include "format/cpu.h"
#include "fuzz/harness.h"
#include "lib/support/io/memory_records.h"

namespace tally::fuzz {
namespace {

void WalkTrie(const Segment& segment, const Texts* verified) {
  const Trie& trie = *segment.index();
  std::vector<Edge> edges;
  trie.Children(trie.Root(), edges).IgnoreError();
  const auto node = trie.Descend(trie.Root(), "ab");
  if (verified != nullptr) {
    RequireOk(node.status());
    uint64_t expected = 0;
    for (const auto text : verified->views)
      expected += CountByScanning(text, "ab");
    Require(node->count() == expected, "a count differs from a scan");
  }
  if (!node.ok()) return;
  for (const DecodeStrategy way : kAllStrategies) {
    const auto positions = segment.Locate({&*node, 1}, {way});
    const auto excerpts = segment.FindLines({&*node, 1}, {1, 1, true}, {way});
    if (verified == nullptr) continue;
    RequireOk(positions.status());
    RequireOk(excerpts.status());
    for (const Excerpt& excerpt : *excerpts) {
      Require(verified->views[excerpt.piece]
                  .substr(excerpt.offset)
                  .starts_with(excerpt.text),
              "an excerpt is not in its piece");
    }
  }
}

void ReadSegment(std::string_view bytes) {
  const std::vector<Isa> isas = AvailableIsas();
  UseIsa(isas[bytes.size() % isas.size()]);
  const auto opened = Segment::Open(MemoryRecords(ResealedBody(bytes)));
  if (!opened.ok()) return;
  const Segment& segment = **opened;
  if (segment.text_bytes() > kMostTextBytes) {
    if (segment.index())
      segment.index()->Descend(segment.index()->Root(), "ab").IgnoreError();
    return;
  }

  const bool sound =
      segment
          .Verify({}, [](size_t, const Slice&,
                         std::string_view) { return absl::OkStatus(); })
          .ok();
  absl::StatusOr<Texts> texts;
  for (const DecodeStrategy way : kAllStrategies) {
    texts = segment.ReadAll({way});
    if (sound) RequireOk(texts.status());
  }
  if (segment.index() == nullptr) return;
  segment.DecodeRows(1).IgnoreError();
  WalkTrie(segment, sound ? &*texts : nullptr);
}

}  // namespace
}  // namespace tally::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  tally::fuzz::ReadSegment(tally::fuzz::AsText(data, size));
  return 0;
}
