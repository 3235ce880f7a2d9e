#include "lib/search/history/history_printer.h"

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "lib/search/output/printer.h"

namespace tally {
namespace {

std::string RangesAsText(std::span<const CommitRange> ranges) {
  std::string text;
  for (const auto [first, last] : ranges) {
    absl::StrAppend(&text, text.empty() ? "" : ",", first);
    if (last != first) absl::StrAppend(&text, "-", last);
  }
  return text;
}

std::string RangesAsJson(std::span<const CommitRange> ranges) {
  std::string json;
  for (const auto [first, last] : ranges) {
    absl::StrAppend(&json, json.empty() ? "[[" : ",[", first, ",", last, "]");
  }
  return json + ']';
}

absl::Status PrintHeldLine(const FoundLine& line, Printer& printer) {
  std::vector<Span> matches;
  if (printer.wants_matches()) {
    for (const auto [begin, end] : line.matches)
      matches.push_back({begin, end});
  }
  const std::string text = std::string(line.text) + '\n';
  return printer.Print({.text = text,
                        .offset = line.offset,
                        .number = line.number,
                        .selected = !line.context,
                        .matches = matches});
}

// Prints results with one path and the same commits, as one member's.
absl::Status PrintAsMember(std::span<const HistoryResult> results,
                           bool is_binary_match, Printer& printer,
                           SearchTotals& totals) {
  uint64_t last_number = 0;
  for (const HistoryResult& result : results) {
    totals.selected_lines += result.selected_lines;
    for (const HeldLine& held : result.lines) {
      const FoundLine line = held.View(*result.path, 0);
      if (last_number == 0 || line.number != last_number + 1) {
        RETURN_IF_ERROR(printer.OpenGroup(last_number == 0));
      }
      last_number = line.number;
      totals.selected_lines += !line.context;
      RETURN_IF_ERROR(PrintHeldLine(line, printer));
    }
  }
  totals.members = 1;
  totals.members_found = totals.selected_lines > 0;
  return printer.End(is_binary_match, totals);
}

}  // namespace

absl::Status PrintHistoryResults(std::span<const HistoryResult> results,
                                 std::string_view archive,
                                 const LineOptions& lines, PrintOptions print,
                                 ResultSink& sink, SearchTotals& totals) {
  // Without names, the commits stand in their place.
  const bool with_name = std::exchange(print.with_name, true) ||
                         lines.report == Report::kNameIfFound ||
                         lines.report == Report::kNameIfAbsent;
  PrintBuffer out(sink);
  const std::unique_ptr<Printer> printer =
      print.json ? MakeJsonPrinter(out) : MakeTextPrinter(lines, print, out);
  while (!results.empty()) {
    const HistoryResult& first = results[0];
    size_t count = 1;
    while (count < results.size() && *results[count].path == *first.path &&
           results[count].commits == first.commits &&
           results[count].lines.empty() == first.lines.empty()) {
      ++count;
    }
    const bool is_binary_match =
        lines.report == Report::kLines && first.lines.empty();
    const std::string json = RangesAsJson(first.commits);
    std::string text = RangesAsText(first.commits);
    Subject subject = {.name = text};
    if (print.json) {
      subject = {.name = *first.path, .archive = archive, .commits = json};
    } else if (with_name || is_binary_match) {
      if (!archive.empty()) text = absl::StrCat(ToAbsl(archive), ":", text);
      subject = {.name = *first.path, .archive = text};
    }
    out.Reset();
    printer->Begin(subject);
    SearchTotals own;
    RETURN_IF_ERROR(
        PrintAsMember(results.first(count), is_binary_match, *printer, own));
    totals.matches += own.matches;
    totals.bytes_printed += own.bytes_printed;
    results = results.subspan(count);
  }
  return absl::OkStatus();
}

}  // namespace tally
