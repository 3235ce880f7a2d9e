// ripgrep's --json: one object a line.

#include <chrono>

#include "absl/strings/str_format.h"
#include "lib/include/tally/text.h"
#include "lib/search/output/printer.h"

namespace tally {
namespace {

std::string JsonDuration(std::chrono::nanoseconds duration) {
  constexpr int64_t kBillion = 1'000'000'000;
  return absl::StrFormat(R"({"secs":%d,"nanos":%d,"human":"%.6fs"})",
                         duration.count() / kBillion,
                         duration.count() % kBillion, duration.count() * 1e-9);
}

std::string JsonStats(const SearchTotals& totals) {
  return absl::StrFormat(
      R"({"elapsed":%s,"searches":%d,"searches_with_match":%d,)"
      R"("bytes_searched":%d,"bytes_printed":%d,"matched_lines":%d,)"
      R"("matches":%d})",
      JsonDuration(totals.elapsed), totals.members, totals.members_found,
      totals.bytes_searched, totals.bytes_printed, totals.selected_lines,
      totals.matches);
}

class JsonPrinter final : public Printer {
 public:
  explicit JsonPrinter(PrintBuffer& out) : out_(out) {}

  bool wants_matches() const override { return true; }

  void Begin(const Subject& subject) override {
    subject_ = subject;
    matches_ = 0;
    start_ = std::chrono::steady_clock::now();
  }

  absl::Status OpenGroup(bool first_in_member) override {
    if (first_in_member) {
      PutOpening("begin");
      out_.Put("}}\n");
    }
    return out_.status();
  }

  absl::Status Print(const PrintedLine& line) override {
    PutOpening(line.selected ? "match" : "context");
    out_.Put(R"(,"lines":)");
    PutData(line.text);
    PutField("line_number", line.number);
    PutField("absolute_offset", line.offset);
    out_.Put(R"(,"submatches":[)");
    for (const Span& match : line.matches) {
      if (&match != line.matches.data()) out_.Put(',');
      out_.Put(R"({"match":)");
      PutData(line.text.substr(match.begin, match.size()));
      PutField("start", match.begin);
      PutField("end", match.end);
      out_.Put('}');
    }
    out_.Put("]}}\n");
    if (line.selected) matches_ += line.matches.size();
    return out_.status();
  }

  absl::Status End(bool lines_hidden, SearchTotals& totals) override {
    totals.matches = matches_;
    totals.bytes_printed = out_.total();
    totals.elapsed = std::chrono::steady_clock::now() - start_;
    if (totals.selected_lines == 0) return absl::OkStatus();
    if (lines_hidden) return out_.sink().BinaryMatches(FullName(subject_));
    PutOpening("end");
    out_.Put(R"(,"binary_offset":null,"stats":)");
    out_.Put(JsonStats(totals));
    out_.Put("}}\n");
    return out_.Flush();
  }

 private:
  void PutOpening(std::string_view type) {
    out_.Put(R"({"type":")");
    out_.Put(type);
    out_.Put(R"(","data":{"path":)");
    PutData(subject_.name);
    if (!subject_.commits.empty()) {
      out_.Put(R"(,"commits":)");
      out_.Put(subject_.commits);
    }
    if (subject_.archive.empty()) return;
    out_.Put(R"(,"archive":)");
    PutData(subject_.archive);
  }

  void PutField(std::string_view name, uint64_t value) {
    out_.Put(",\"");
    out_.Put(name);
    out_.Put("\":");
    out_.PutNumber(value);
  }

  void PutData(std::string_view bytes) {
    data_.clear();
    AppendJsonBytes(bytes, data_);
    out_.Put(data_);
  }

  PrintBuffer& out_;
  std::string data_;
  Subject subject_;
  uint64_t matches_ = 0;
  std::chrono::steady_clock::time_point start_;
};

}  // namespace

std::unique_ptr<Printer> MakeJsonPrinter(PrintBuffer& out) {
  return std::make_unique<JsonPrinter>(out);
}

std::string JsonSummary(const SearchTotals& totals,
                        std::chrono::nanoseconds elapsed) {
  return absl::StrFormat(
      R"({"type":"summary","data":{"elapsed_total":%s,"stats":%s}})"
      "\n",
      JsonDuration(elapsed), JsonStats(totals));
}

}  // namespace tally
