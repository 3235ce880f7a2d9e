#include "lib/search/output/timed_printer.h"

#include <string>
#include <string_view>
#include <utility>

namespace tally {
namespace {

class TimedPrinter final : public Printer, private ResultSink {
 public:
  TimedPrinter(
      const std::function<std::unique_ptr<Printer>(PrintBuffer&)>& make,
      PrintBuffer& out)
      : out_(out), buffer_(*this), printer_(make(buffer_)) {}

  bool wants_matches() const override { return printer_->wants_matches(); }

  void Begin(const Subject& subject) override {
    buffer_.Reset();
    text_.clear();
    printer_->Begin(subject);
  }

  absl::Status OpenGroup(bool first_in_member) override {
    opens_group_ = true;
    if (!first_in_member) return absl::OkStatus();
    RETURN_IF_ERROR(printer_->OpenGroup(first_in_member));
    return PutUnlessEmpty({.seconds = TimedChunk::kFirst});
  }

  absl::Status Print(const PrintedLine& line) override {
    RETURN_IF_ERROR(printer_->Print(line));
    TimedChunk chunk = {.opens_group = std::exchange(opens_group_, false)};
    if (line.time) {
      const timespec parts = absl::ToTimespec(*line.time);
      chunk.seconds = parts.tv_sec;
      chunk.nanoseconds = parts.tv_nsec;
    }
    return Put(chunk);
  }

  absl::Status End(bool lines_hidden, SearchTotals& totals) override {
    RETURN_IF_ERROR(printer_->End(lines_hidden, totals));
    RETURN_IF_ERROR(PutUnlessEmpty({.seconds = TimedChunk::kLast}));
    return out_.Flush();
  }

 private:
  absl::Status Put(TimedChunk chunk) {
    RETURN_IF_ERROR(buffer_.Flush());
    chunk.size = text_.size();
    out_.Put({reinterpret_cast<const char*>(&chunk), sizeof chunk});
    out_.Put(text_);
    text_.clear();
    return out_.status();
  }

  absl::Status PutUnlessEmpty(TimedChunk chunk) {
    RETURN_IF_ERROR(buffer_.Flush());
    return text_.empty() ? absl::OkStatus() : Put(chunk);
  }

  absl::Status Write(std::string_view bytes) override {
    text_ += bytes;
    return absl::OkStatus();
  }
  absl::Status OpenGroup(std::string_view separator) override {
    return out_.sink().OpenGroup(separator);
  }
  absl::Status BinaryMatches(std::string_view name) override {
    return out_.sink().BinaryMatches(name);
  }

  PrintBuffer& out_;
  PrintBuffer buffer_;  // The printer's, which leads to `text_`.
  const std::unique_ptr<Printer> printer_;
  std::string text_;
  bool opens_group_ = false;
};

}  // namespace

std::unique_ptr<Printer> MakeTimedPrinter(
    const std::function<std::unique_ptr<Printer>(PrintBuffer&)>& make,
    PrintBuffer& out) {
  return std::make_unique<TimedPrinter>(make, out);
}

}  // namespace tally
