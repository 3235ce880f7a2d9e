// A record is its length in 8 bytes, its kind, and the member's archive and
// path. Then comes a line's number, offset, text, time and matches, or a
// member's count of selected lines. It never leaves the process.

#include "lib/search/output/records.h"

#include <cstdint>
#include <optional>
#include <span>

#include "format/bytes.h"

namespace tally {
namespace {

constexpr size_t kLengthBytes = sizeof(uint64_t);

enum class ResultKind : uint8_t { kSelectedLine, kContextLine, kMember };

void PutRecordTime(std::optional<absl::Time> time, std::string& out) {
  format::PutFixed<uint8_t>(time.has_value(), out);
  if (!time) return;
  const timespec parts = absl::ToTimespec(*time);
  format::PutFixed<int64_t>(parts.tv_sec, out);
  format::PutVarint(parts.tv_nsec, out);
}

std::optional<absl::Time> ReadRecordTime(format::ByteReader& in) {
  if (in.Fixed<uint8_t>() == 0) return std::nullopt;
  const absl::Time second = absl::FromUnixSeconds(in.Fixed<int64_t>());
  return second + absl::Nanoseconds(in.Varint());
}

class RecordPrinter final : public Printer {
 public:
  RecordPrinter(Report report, PrintBuffer& out) : report_(report), out_(out) {}

  bool wants_matches() const override { return true; }
  void Begin(const Subject& subject) override { subject_ = subject; }
  absl::Status OpenGroup(bool) override { return out_.status(); }

  absl::Status Print(const PrintedLine& line) override {
    std::string_view text = line.text;
    if (text.ends_with('\n')) text.remove_suffix(1);
    StartRecord(line.selected ? ResultKind::kSelectedLine
                              : ResultKind::kContextLine);
    format::PutVarint(line.number, record_);
    format::PutVarint(line.offset, record_);
    format::PutString(text, record_);
    PutRecordTime(line.time, record_);
    for (const Span& match : line.matches) {
      format::PutVarint(match.begin, record_);
      format::PutVarint(match.end, record_);
    }
    PutRecord();
    return out_.status();
  }

  absl::Status End(bool lines_hidden, SearchTotals& totals) override {
    const bool found = totals.selected_lines > 0;
    if (report_ == Report::kCount || ListsName(report_, found) ||
        (found && lines_hidden)) {
      StartRecord(ResultKind::kMember);
      format::PutVarint(totals.selected_lines, record_);
      PutRecord();
    }
    return out_.Flush();
  }

 private:
  void StartRecord(ResultKind kind) {
    record_.assign(kLengthBytes, '\0');
    format::PutVarint(static_cast<uint64_t>(kind), record_);
    format::PutVarint(subject_.archive_index, record_);
    format::PutString(subject_.name, record_);
  }

  void PutRecord() {
    format::Store<uint64_t>(record_.size(), record_.data());
    out_.Put(record_);
  }

  const Report report_;
  PrintBuffer& out_;
  Subject subject_;
  std::string record_;
};

// Removes the first of `records` and returns it. Empty if it is not whole.
std::string_view TakeRecord(std::string_view& records) {
  if (records.size() < kLengthBytes) return {};
  const auto length = format::Load<uint64_t>(records.data());
  if (length > records.size()) return {};
  const std::string_view record = records.substr(0, length);
  records.remove_prefix(length);
  return record;
}

}  // namespace

std::unique_ptr<Printer> MakeRecordPrinter(Report report, PrintBuffer& out) {
  return std::make_unique<RecordPrinter>(report, out);
}

absl::Status RecordSink::Write(std::string_view bytes) {
  partial_ += bytes;
  std::string_view rest = partial_;
  for (std::string_view record; !(record = TakeRecord(rest)).empty();) {
    RETURN_IF_ERROR(consume_(record));
  }
  partial_.erase(0, partial_.size() - rest.size());
  return absl::OkStatus();
}

void ParseRecords(std::string_view records,
                  std::vector<FoundLine::Match>& matches, SearchBatch& batch) {
  matches.clear();
  batch.lines.clear();
  batch.members.clear();
  while (!records.empty()) {
    format::ByteReader in(TakeRecord(records).substr(kLengthBytes));
    const auto kind = static_cast<ResultKind>(in.Varint());
    const size_t archive = in.Varint();
    const std::string_view path = in.String();
    if (kind == ResultKind::kMember) {
      batch.members.push_back({archive, path, in.Varint()});
      continue;
    }
    batch.lines.push_back({.path = path,
                           .number = in.Varint(),
                           .offset = in.Varint(),
                           .text = in.String(),
                           .archive = archive,
                           .context = kind == ResultKind::kContextLine,
                           .time = ReadRecordTime(in)});
    const size_t first = matches.size();
    while (in.remaining() > 0) matches.push_back({in.Varint(), in.Varint()});
    // `matches` may yet move, so only the length is right for now.
    batch.lines.back().matches = std::span(matches).subspan(first);
  }
  std::span<const FoundLine::Match> rest = matches;
  for (FoundLine& line : batch.lines) {
    line.matches = rest.first(line.matches.size());
    rest = rest.subspan(line.matches.size());
  }
}

}  // namespace tally
