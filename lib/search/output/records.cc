// A record is its length in 8 bytes, and then a line's path, number, offset,
// text and matches. It never leaves the process.

#include "lib/search/output/records.h"

#include <cstdint>

#include "format/bytes.h"

namespace tally {
namespace {

constexpr size_t kLengthBytes = sizeof(uint64_t);

class RecordPrinter final : public Printer {
 public:
  explicit RecordPrinter(PrintBuffer& out) : out_(out) {}

  bool wants_matches() const override { return true; }
  void Begin(const Subject& subject) override { path_ = subject.name; }
  absl::Status OpenGroup(bool) override { return out_.status(); }

  absl::Status Print(const PrintedLine& line) override {
    std::string_view text = line.text;
    if (text.ends_with('\n')) text.remove_suffix(1);
    record_.assign(kLengthBytes, '\0');
    format::PutString(path_, record_);
    format::PutVarint(line.number, record_);
    format::PutVarint(line.offset, record_);
    format::PutString(text, record_);
    for (const Span& match : line.matches) {
      format::PutVarint(match.begin, record_);
      format::PutVarint(match.end, record_);
    }
    format::Store<uint64_t>(record_.size() - kLengthBytes, record_.data());
    out_.Put(record_);
    return out_.status();
  }

  absl::Status End(bool, SearchTotals&) override { return out_.Flush(); }

 private:
  PrintBuffer& out_;
  std::string_view path_;
  std::string record_;
};

}  // namespace

std::unique_ptr<Printer> MakeRecordPrinter(PrintBuffer& out) {
  return std::make_unique<RecordPrinter>(out);
}

absl::Status LineSink::Write(std::string_view bytes) {
  partial_ += bytes;
  std::string_view rest = partial_;
  while (rest.size() >= kLengthBytes) {
    const auto length = format::Load<uint64_t>(rest.data());
    if (length > rest.size() - kLengthBytes) break;
    RETURN_IF_ERROR(Deliver(rest.substr(kLengthBytes, length)));
    rest.remove_prefix(kLengthBytes + length);
  }
  partial_.erase(0, partial_.size() - rest.size());
  return absl::OkStatus();
}

absl::Status LineSink::Deliver(std::string_view record) {
  format::ByteReader in(record);
  FoundLine line = {.path = in.String(),
                    .number = in.Varint(),
                    .offset = in.Varint(),
                    .text = in.String()};
  matches_.clear();
  while (in.remaining() > 0) matches_.push_back({in.Varint(), in.Varint()});
  line.matches = matches_;
  return found_(line);
}

}  // namespace tally
