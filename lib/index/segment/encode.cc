#include "lib/index/segment/encode.h"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "format/page.h"
#include "format/record.h"
#include "format/segment_directory.h"
#include "format/segment_head.h"
#include "format/segment_tables.h"
#include "lib/support/base/count_bytes.h"
#include "lib/support/io/memory_records.h"

namespace tally {
namespace {

// Less than this is not worth making searches slower for.
constexpr size_t kNegligibleBytes = 4096;

format::RecordPlace PlaceForPayload(std::string_view payload) {
  return format::RecordPlace::Of(0, payload.size());
}

// The record of the pieces' spans, which follows a codec's own tables.
class TimeRecord {
 public:
  // Takes at most an 800th of what the pages do.
  TimeRecord(PieceTimes times, uint64_t page_bytes, const Layout& layout) {
    const uint64_t budget = page_bytes / 800 + layout.free_span_bytes;
    if (budget <= format::RecordBytes(0)) return;
    payload_ = format::EncodeTimeTable(times, budget - format::RecordBytes(0));
  }

  format::RecordPlace place() const {
    return payload_.empty() ? format::RecordPlace() : PlaceForPayload(payload_);
  }
  void AppendTo(std::string& body) const {
    if (!payload_.empty()) format::AppendRecord(payload_, body);
  }

 private:
  std::string payload_;
};

// Begins a body with the records that every segment has, and reserves room for
// `rest_bytes` more.
std::string BeginSegmentBody(format::SegmentHead head,
                             const std::vector<Piece>& pieces,
                             std::string_view names, size_t rest_bytes) {
  const std::string table = format::EncodePieces(pieces);
  head.pieces = PlaceForPayload(table);
  head.names = PlaceForPayload(names);
  std::string body;
  format::AppendRecord(format::EncodeSegmentHead(head), body);
  body.reserve(body.size() + head.pieces.size + head.names.size + rest_bytes);
  format::AppendRecord(table, body);
  format::AppendRecord(names, body);
  return body;
}

struct CodedPages {
  std::vector<format::PageSummary> summaries;
  std::vector<std::string> payloads;
  size_t record_bytes = 0;
};

CodedPages CodePages(std::span<const uint8_t> bytes,
                     std::span<const uint32_t> end_rows, const Layout& layout) {
  const uint32_t row_count = bytes.size();
  const uint32_t fewest_runs = row_count / (format::kMaxSegmentPages / 2) + 1;
  format::PageEncoder encoder(std::max(layout.page_runs, fewest_runs),
                              layout.block_pairs);
  CodedPages coded;
  for (uint32_t row = 0; row < row_count; row += coded.summaries.back().rows) {
    const format::EncodedPage page = encoder.Encode(bytes, end_rows, row);
    coded.summaries.push_back(
        {static_cast<uint32_t>(page.payload.size()), page.rows, page.counts});
    coded.payloads.emplace_back(page.payload);
    coded.record_bytes += format::RecordBytes(page.payload.size());
  }
  return coded;
}

// Completes `head` from the pages, and lays out a trie's records.
std::string TrieBodyOf(format::SegmentHead head,
                       const std::vector<Piece>& pieces, std::string_view names,
                       const std::array<std::string, 2>& tables,
                       const CodedPages& pages, const TimeRecord& times) {
  head.times = times.place();
  head.piece_count = pieces.size();
  head.page_count = pages.summaries.size();
  for (const format::PageSummary& page : pages.summaries) {
    for (size_t byte = 0; byte < head.byte_counts.size(); ++byte) {
      head.byte_counts[byte] += page.counts[byte];
    }
  }
  const std::string directory = format::EncodeDirectory(pages.summaries);
  head.directory = PlaceForPayload(directory);
  const bool of_lines = head.codec == format::Codec::kLineTrie;
  (of_lines ? head.lines : head.samples) = PlaceForPayload(tables[0]);
  (of_lines ? head.windows : head.newlines) = PlaceForPayload(tables[1]);
  const size_t table_bytes = format::RecordBytes(tables[0].size()) +
                             format::RecordBytes(tables[1].size());
  std::string body = BeginSegmentBody(
      head, pieces, names,
      head.directory.size + table_bytes + head.times.size + pages.record_bytes);
  format::AppendRecord(directory, body);
  for (const std::string& table : tables) format::AppendRecord(table, body);
  times.AppendTo(body);
  for (const std::string& page : pages.payloads)
    format::AppendRecord(page, body);
  return body;
}

// The narrowest stride at which the samples within pieces take at most a 16th
// of what the pages do.
uint32_t AffordableStrideShift(const Rows& rows, size_t page_bytes) {
  constexpr size_t kBytesPerSample = 4;
  const size_t budget = std::max(page_bytes / 16, kNegligibleBytes);
  uint32_t shift = std::max(rows.samples.stride_shift, format::kMinStrideShift);
  for (; shift < format::kMaxStrideShift; ++shift) {
    size_t samples = 0;
    for (const uint32_t length : rows.lengths) samples += (length - 1) >> shift;
    if (samples * kBytesPerSample <= budget) break;
  }
  return shift;
}

std::string EncodeTrie(Buffer<char> text, const std::vector<Piece>& pieces,
                       std::string_view names, const Layout& layout,
                       const Milestone& passed, PieceTimes times) {
  std::vector<uint32_t> lengths(pieces.size());
  std::ranges::transform(pieces, lengths.begin(), &Piece::length);
  if (auto survey =
          SurveyForLineTrie({text.data(), text.size()}, pieces, layout)) {
    return EncodeLineRows(
        SortLines(std::move(text), std::move(lengths), passed),
        *std::move(survey), pieces, names, layout, times);
  }
  const uint32_t shift = std::min(layout.stride_shift, format::kMaxStrideShift);
  return EncodeRows(
      SortRows(std::move(text), std::move(lengths), shift, passed), pieces,
      names, layout, times);
}

// The sort has consumed the text, so it comes back out of the trie.
absl::StatusOr<std::string> RestateAsStored(const std::string& trie,
                                            const std::vector<Piece>& pieces,
                                            std::string_view names,
                                            const Layout& layout,
                                            PieceTimes times) {
  ASSIGN_OR_RETURN(const auto segment, Segment::Open(MemoryRecords(trie)));
  ASSIGN_OR_RETURN(const Texts texts, segment->ReadAll());
  return EncodeStored({texts.storage.data(), texts.storage.size()}, pieces,
                      names, layout, times);
}

}  // namespace

std::optional<LineSurvey> SurveyForLineTrie(std::string_view text,
                                            const std::vector<Piece>& pieces,
                                            const Layout& layout) {
  if (layout.text_codec == TextCodec::kPieceTrie) return std::nullopt;
  LineSurvey survey = LineSurvey::Of(text, pieces, layout.window_shift);
  const bool chosen = layout.text_codec == TextCodec::kBest
                          ? survey.SuitsLineTrie()
                          : survey.FitsLineTrie();
  if (!chosen) return std::nullopt;
  return survey;
}

std::vector<format::TimeEntry> SurveyTimes(std::string_view text,
                                           const std::vector<Piece>& pieces,
                                           const Layout& layout) {
  std::vector<format::TimeEntry> times;
  if (!layout.time_spans) return times;
  times.reserve(pieces.size());
  for (const Piece& piece : pieces) {
    times.push_back(format::TimeEntry::Of(text.substr(0, piece.length),
                                          layout.time_block_bytes));
    text.remove_prefix(piece.length);
  }
  return times;
}

std::optional<format::TimeSpans> SummaryOf(PieceTimes times) {
  if (times.empty()) return std::nullopt;
  format::TimeSpans all;
  for (const format::TimeEntry& piece : times) all.Add(piece.spans);
  return all;
}

std::string EncodeText(Buffer<char> text, const std::vector<Piece>& pieces,
                       std::string_view names, const Layout& layout,
                       const Milestone& passed, PieceTimes times) {
  const size_t stored_bytes =
      text.size() + names.size() + format::EncodePieces(pieces).size();
  std::string trie =
      EncodeTrie(std::move(text), pieces, names, layout, passed, times);
  if (trie.size() <= stored_bytes + kNegligibleBytes) return trie;
  return RestateAsStored(trie, pieces, names, layout, times)
      .value_or(std::move(trie));
}

std::string EncodeStored(std::string_view text,
                         const std::vector<Piece>& pieces,
                         std::string_view names, const Layout& layout,
                         PieceTimes times) {
  const uint32_t page_bytes =
      std::clamp(layout.stored_page_bytes, 1U, format::kMaxStoredPageBytes);
  format::SegmentHead head{.codec = format::Codec::kStored,
                           .piece_count = static_cast<uint32_t>(pieces.size()),
                           .stored_page_bytes = page_bytes};
  head.byte_counts = CountBytes(text);
  const TimeRecord record(times, text.size(), layout);
  head.times = record.place();
  const size_t overhead =
      (text.size() / page_bytes + 1) * format::RecordBytes(0);
  std::string body = BeginSegmentBody(head, pieces, names,
                                      head.times.size + text.size() + overhead);
  record.AppendTo(body);
  for (size_t at = 0; at < text.size(); at += page_bytes) {
    format::AppendRecord(text.substr(at, page_bytes), body);
  }
  return body;
}

std::string EncodeRows(Rows rows, const std::vector<Piece>& pieces,
                       std::string_view names, const Layout& layout,
                       PieceTimes times) {
  const CodedPages pages = CodePages(rows.bytes, rows.EndRows(), layout);
  rows.WidenStride(AffordableStrideShift(rows, pages.record_bytes));
  const format::SegmentHead head{
      .codec = format::Codec::kTrie,
      .piece_count = static_cast<uint32_t>(pieces.size()),
      .text_bytes = static_cast<uint32_t>(rows.bytes.size() - pieces.size()),
      .stride_shift = rows.samples.stride_shift};
  rows.bytes = {};
  return TrieBodyOf(head, pieces, names,
                    {format::EncodeSampleRows(rows.samples.rows, head),
                     format::EncodeNewlines(rows.samples.newlines)},
                    pages, {times, pages.record_bytes, layout});
}

std::string EncodeLineRows(LineRows rows, LineSurvey survey,
                           const std::vector<Piece>& pieces,
                           std::string_view names, const Layout& layout,
                           PieceTimes times) {
  // A walk spends most of its time in blocks. These decode in three quarters of
  // it, for 0.4% of the size.
  Layout finer = layout;
  finer.block_pairs -= layout.block_pairs / 4;
  const CodedPages pages = CodePages(rows.bytes, rows.end_rows, finer);
  rows.bytes = {};
  const size_t budget = std::max<size_t>(pages.record_bytes / 400, 256);
  std::string windows;
  while ((windows = format::EncodeLineWindows(survey.window_offsets)).size() >
         budget) {
    survey.WidenWindows();
  }
  return TrieBodyOf({.codec = format::Codec::kLineTrie,
                     .window_shift = survey.window_shift,
                     .open_pieces = static_cast<uint32_t>(rows.end_rows.size()),
                     .longest_line = survey.longest},
                    pieces, names,
                    {format::EncodePieceLines(survey.piece_lines), windows},
                    pages, {times, pages.record_bytes, layout});
}

}  // namespace tally
