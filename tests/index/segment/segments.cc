#include "tests/index/segment/segments.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "format/bytes.h"
#include "format/record.h"
#include "lib/index/segment/encode.h"
#include "lib/support/io/memory_records.h"
#include "tests/common/naive_rows.h"

namespace tally::test {

Strings RandomPieces(std::mt19937& random, size_t longest) {
  const std::string alphabets[] = {"a",
                                   "ab",
                                   "ab\n",
                                   "\n",
                                   "aaaaaaaabbbbbbbbc\n",
                                   {"\0", 1},
                                   {"\0\xff\n", 3},
                                   {"abababab\0\n", 10},
                                   RandomBytes(random, 2000)};
  const std::string& alphabet = alphabets[random() % std::size(alphabets)];
  Strings pieces(1 + random() % 6);
  for (size_t i = 0; i < pieces.size(); ++i) {
    const size_t length = 1 + random() % (random() % 4 == 0 ? 4 : longest);
    const size_t period = random() % 4 == 0 ? 1 + random() % 9 : length;
    const std::string unit = i > 0 && random() % 4 == 0
                                 ? pieces[random() % i]
                                 : RandomString(random, period, alphabet);
    while (pieces[i].size() < length) pieces[i] += unit;
  }
  return pieces;
}

Layout RandomLayout(std::mt19937& random) {
  Layout layout = random() % 8 == 0 ? Layout() : Layout::Tiny();
  if (random() % 2 == 0) {
    layout.page_runs = 1 + random() % 60;
    layout.stride_shift = 1 + random() % 7;
    layout.window_shift = layout.stride_shift - 1;
    layout.stored_page_bytes = 1 + random() % 60;
  }
  return layout;
}

std::string RandomPattern(std::mt19937& random, const Strings& pieces) {
  const std::string& piece = pieces[random() % pieces.size()];
  std::string pattern = piece.substr(random() % piece.size(), random() % 9);
  if (random() % 8 == 0) pattern += pieces[0][random() % pieces[0].size()];
  if (random() % 32 == 0) pattern += 'z';
  return pattern;
}

std::vector<Piece> PiecesOf(const Strings& pieces) {
  std::vector<Piece> table(pieces.size());
  std::ranges::transform(pieces, table.begin(), &Piece::Of);
  return table;
}

std::string TrieBody(const Strings& pieces, const Layout& layout) {
  return EncodeRows(SortPieces(pieces, layout.stride_shift), PiecesOf(pieces),
                    "names", layout);
}

std::string LineTrieBody(const Strings& pieces, const Layout& layout) {
  const std::string text =
      std::accumulate(pieces.begin(), pieces.end(), std::string());
  Buffer<char> copy(text.size());
  std::ranges::copy(text, copy.begin());
  std::vector<uint32_t> lengths;
  for (const std::string& piece : pieces) lengths.push_back(piece.size());
  return EncodeLineRows(
      SortLines(std::move(copy), lengths),
      LineSurvey::Of(text, PiecesOf(pieces), layout.window_shift),
      PiecesOf(pieces), "names", layout);
}

std::string StoredBody(const Strings& pieces, const Layout& layout) {
  return EncodeStored(
      std::accumulate(pieces.begin(), pieces.end(), std::string()),
      PiecesOf(pieces), "names", layout);
}

SegmentBody BodyOf(const std::string& body) {
  return {MemoryRecords(body),
          format::DecodeSegmentHead(PayloadsOf(body)[0], body.size()).value()};
}

std::unique_ptr<Segment> OpenBody(std::string body) {
  return Segment::Open(MemoryRecords(std::move(body))).value();
}

absl::Status Verified(const Segment& segment, uint64_t memory) {
  return segment.Verify(
      {.memory = memory},
      [](size_t, const Slice&, std::string_view) { return absl::OkStatus(); });
}

Strings PayloadsOf(std::string_view body) {
  Strings payloads;
  while (!body.empty()) {
    const auto size = format::Load<uint32_t>(body.data());
    payloads.emplace_back(body.substr(sizeof(uint32_t), size));
    body.remove_prefix(size + format::RecordBytes(0));
  }
  return payloads;
}

std::vector<Position> ScanFor(const Strings& pieces, const Strings& patterns) {
  std::set<Position> ends;
  for (uint32_t piece = 0; piece < pieces.size(); ++piece) {
    for (const std::string& pattern : patterns) {
      for (size_t at = pieces[piece].find(pattern); at != std::string::npos;
           at = pieces[piece].find(pattern, at + 1)) {
        ends.insert({piece, static_cast<uint32_t>(at + pattern.size())});
      }
    }
  }
  return {ends.begin(), ends.end()};
}

std::vector<Excerpt> ScanForExcerpts(const Strings& pieces,
                                     const std::vector<Position>& hits,
                                     Surroundings surroundings) {
  std::vector<Excerpt> excerpts;
  for (uint32_t piece = 0; piece < pieces.size(); ++piece) {
    const std::string& text = pieces[piece];
    std::vector<uint64_t> line_of = {0};
    for (const char byte : text) {
      const bool ends =
          byte == '\n' || (byte == 0 && surroundings.nul_ends_line);
      line_of.push_back(line_of.back() + ends);
    }
    std::set<uint64_t> hit_lines;
    for (const Position hit : hits) {
      if (hit.piece != piece || hit.offset == 0) continue;
      hit_lines.insert(line_of[hit.offset - 1]);
    }
    uint32_t newlines = 0;
    bool open = false;
    for (uint32_t at = 0; at < text.size(); newlines += text[at++] == '\n') {
      const uint64_t line = line_of[at];
      const auto next = hit_lines.lower_bound(line);
      const bool wanted = (next != hit_lines.end() &&
                           *next - line <= surroundings.lines_before) ||
                          (next != hit_lines.begin() &&
                           line - *std::prev(next) <= surroundings.lines_after);
      if (wanted && !open) excerpts.push_back({piece, at, newlines});
      if (wanted) excerpts.back().text += text[at];
      open = wanted;
    }
  }
  return excerpts;
}

}  // namespace tally::test
