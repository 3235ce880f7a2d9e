// A forged segment's body: its pages, counts, pieces, samples, lines and
// windows, in every way.

#include "format/cpu.h"
#include "fuzz/harness.h"
#include "lib/support/io/memory_records.h"

namespace tally::fuzz {
namespace {

// Finds the lines of `node`, the rows of `pattern`.
void FindLines(const Segment& segment, Node node, std::string_view pattern,
               Surroundings surroundings, DecodeStrategy strategy,
               const Texts* verified) {
  const auto excerpts = segment.FindLines({&node, 1}, surroundings, {strategy});
  if (verified == nullptr) return;
  RequireOk(excerpts.status());
  uint64_t hits = 0;
  for (const Excerpt& excerpt : *excerpts) {
    hits += CountByScanning(excerpt.text, pattern);
    const std::string_view piece = verified->views[excerpt.piece];
    const size_t at = piece.find(excerpt.text, excerpt.offset);
    Require(at != piece.npos, "an excerpt is not in its piece");
    if (!surroundings.exact_offsets) continue;
    Require(at == excerpt.offset, "an excerpt has a wrong offset");
    Require(
        CountByScanning(piece.substr(0, at), "\n") == excerpt.newlines_before,
        "an excerpt has a wrong line number");
  }
  Require(hits == node.count(), "the excerpts miss a hit");
}

void WalkTrie(const Segment& segment, std::string_view pattern,
              const Texts* verified) {
  const Trie& trie = *segment.index();
  std::vector<Edge> edges;
  trie.Children(trie.Root(), edges).IgnoreError();
  trie.Children(trie.Starts(), edges).IgnoreError();
  const auto node = trie.Descend(trie.Root(), pattern);
  if (verified != nullptr) {
    RequireOk(node.status());
    uint64_t expected = 0;
    for (const auto text : verified->views)
      expected += CountByScanning(text, pattern);
    Require(node->count() == expected, "a count differs from a scan");
  }
  if (!node.ok()) return;
  for (const DecodeStrategy strategy : kAllStrategies) {
    const auto positions = segment.Locate({&*node, 1}, {strategy});
    if (verified != nullptr && !trie.of_lines()) RequireOk(positions.status());
    FindLines(segment, *node, pattern, {1, 1, true}, strategy, verified);
    FindLines(segment, *node, pattern, {.exact_offsets = false}, strategy,
              verified);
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

  segment.Times().IgnoreError();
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
  segment.DecodeLineRows(1).IgnoreError();
  for (const std::string_view pattern : {"ab", "b\n"}) {
    WalkTrie(segment, pattern, sound ? &*texts : nullptr);
  }
}

}  // namespace
}  // namespace tally::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  tally::fuzz::ReadSegment(tally::fuzz::AsText(data, size));
  return 0;
}
