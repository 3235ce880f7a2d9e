#include "lib/search/output/searcher.h"

#include <algorithm>
#include <cstring>
#include <optional>
#include <string>
#include <utility>

#include "lib/search/output/line_clock.h"
#include "lib/search/output/printer.h"
#include "lib/search/output/recording.h"
#include "lib/search/output/records.h"
#include "lib/search/output/selector.h"
#include "lib/search/output/timed_printer.h"
#include "lib/support/base/utf16.h"

namespace tally {
namespace {

// Text that must be changed is copied this much at a time.
constexpr size_t kConversionBytes = 64 << 10;

absl::Status LineTooLong() {
  return absl::ResourceExhaustedError("a line is longer than 1 GiB");
}

std::unique_ptr<Printer> MakePrinter(const LineOptions& options,
                                     const std::optional<PrintOptions>& print,
                                     PrintBuffer& out) {
  if (!print) return MakeRecordPrinter(options.report, out);
  if (print->json && options.report == Report::kLines) {
    return MakeJsonPrinter(out);
  }
  return MakeTextPrinter(options, *print, out);
}

std::unique_ptr<Printer> MakeOrderedPrinter(
    const LineOptions& options, const std::optional<PrintOptions>& print,
    const TimeOptions& times, PrintBuffer& out) {
  const auto make = [&](PrintBuffer& to) {
    return MakePrinter(options, print, to);
  };
  return times.sort ? MakeTimedPrinter(make, out) : make(out);
}

}  // namespace

// Bytes pass through up to three stages: UTF-16 becomes UTF-8, NULs become
// newlines, and lines that were split are put together.
class LineSearcher::State {
 public:
  State(const Matcher& matcher, const LineOptions& options,
        const std::optional<PrintOptions>& print, ResultSink& sink,
        const TimeOptions& times)
      : options_(options),
        out_(sink),
        printer_(MakeOrderedPrinter(options, print, times, out_)),
        clock_(NeedsTimes(times) ? std::make_unique<LineClock>(times)
                                 : nullptr),
        selector_(matcher, options, print, printer_, clock_.get()) {}

  void Begin(const Subject& subject) {
    out_.Reset();
    printer_.Begin(subject);
    if (clock_) clock_->Begin(subject.mtime_seconds, subject.clock_client);
    position_ = 0;
    bytes_searched_ = 0;
    partial_.clear();
    buffered_.clear();
    decoder_.reset();
    const bool utf16 = subject.encoding != Encoding::kBytes;
    if (utf16 && !options_.raw) decoder_.emplace(subject.encoding);
    may_be_binary_ = utf16 && options_.raw && !subject.binary &&
                     options_.binary_files != BinaryFiles::kText;
    Classify(subject.binary);
  }

  absl::Status Feed(std::string_view bytes) {
    position_ += bytes.size();
    if (satisfied()) return absl::OkStatus();
    bytes_searched_ += bytes.size();
    if (may_be_binary_) return BufferUntilNul(bytes);
    if (!decoder_) return TakeText(bytes);
    for (size_t at = 0; at < bytes.size() && !satisfied();
         at += kConversionBytes) {
      decoded_.clear();
      decoder_->Decode(bytes.substr(at, kConversionBytes), decoded_);
      RETURN_IF_ERROR(TakeText(decoded_));
    }
    return absl::OkStatus();
  }

  absl::Status FeedKnown(std::string_view lines, bool selected) {
    position_ += lines.size();
    if (satisfied()) return absl::OkStatus();
    bytes_searched_ += lines.size();
    return selector_.TakeKnown(lines, selected);
  }

  void CountSelected(uint64_t lines) { selector_.CountSelected(lines); }

  absl::Status FeedHole(uint64_t length) {
    // A few zeros end the line, and any UTF-16 character, that was under way.
    const uint64_t unit = decoder_ ? 2 : 1;
    const uint64_t head = std::min(length, 4 + length % unit);
    RETURN_IF_ERROR(Feed(std::string(head, '\0')));
    length -= head;
    if (nul_ends_line_ || satisfied()) {
      position_ += length;
      return selector_.TakeEmptyLines(length / unit);
    }
    if (length / unit > kMaxLineBytes) return LineTooLong();
    const std::string zeros(std::min<uint64_t>(length, kConversionBytes), '\0');
    for (; length > 0; length -= std::min<uint64_t>(length, zeros.size())) {
      RETURN_IF_ERROR(Feed(std::string_view(zeros).substr(0, length)));
    }
    return absl::OkStatus();
  }

  absl::Status SkipTo(uint64_t offset, uint64_t newlines) {
    if (offset == position_) return absl::OkStatus();
    if (!partial_.empty()) RETURN_IF_ERROR(TakePartial());
    position_ = offset;
    selector_.SkipTo(offset, newlines);
    if (clock_) clock_->SkipTo(offset);
    return absl::OkStatus();
  }

  bool satisfied() const { return selector_.satisfied(); }

  absl::StatusOr<SearchTotals> End() {
    if (may_be_binary_) RETURN_IF_ERROR(TakeText(buffered_));
    if (decoder_) {
      decoded_.clear();
      decoder_->Finish(decoded_);
      RETURN_IF_ERROR(TakeText(decoded_));
    }
    RETURN_IF_ERROR(TakePartial());
    SearchTotals totals = {.members = 1,
                           .members_found = selector_.selected() > 0,
                           .selected_lines = selector_.selected(),
                           .bytes_searched = bytes_searched_};
    RETURN_IF_ERROR(printer_.End(
        nul_ends_line_ && options_.report == Report::kLines, totals));
    return totals;
  }

  RecordingPrinter& printer() { return printer_; }

  // What was found before a failure is still shown.
  absl::Status Flushed(const absl::Status& status) {
    const absl::Status flushed = out_.Flush();
    return status.ok() ? flushed : status;
  }

 private:
  void Classify(bool binary) {
    nul_ends_line_ = binary && options_.binary_files != BinaryFiles::kText;
    const bool print = options_.report == Report::kLines && !nul_ends_line_;
    uint64_t limit = options_.max_count;
    if (!print && options_.report != Report::kCount) {
      limit = std::min<uint64_t>(limit, 1);
    }
    if (binary && options_.binary_files == BinaryFiles::kWithoutMatch) {
      limit = 0;
    }
    selector_.Begin(limit, print);
  }

  // Raw UTF-16 is binary if any byte is zero, which the catalog does not
  // record. So it is buffered until the first zero, which is nearly always at
  // the start.
  absl::Status BufferUntilNul(std::string_view bytes) {
    if (bytes.find('\0') == std::string_view::npos) {
      if (buffered_.size() + bytes.size() > kMaxLineBytes) return LineTooLong();
      buffered_ += bytes;
      return absl::OkStatus();
    }
    may_be_binary_ = false;
    Classify(/*binary=*/true);
    RETURN_IF_ERROR(TakeText(buffered_));
    return TakeText(bytes);
  }

  absl::Status TakeText(std::string_view text) {
    if (!nul_ends_line_) return TakeLines(text);
    for (size_t at = 0; at < text.size() && !satisfied();
         at += kConversionBytes) {
      without_nuls_ = text.substr(at, kConversionBytes);
      for (char& byte : without_nuls_) byte = byte == '\0' ? '\n' : byte;
      RETURN_IF_ERROR(TakeLines(without_nuls_));
    }
    return absl::OkStatus();
  }

  absl::Status TakeLines(std::string_view text) {
    if (text.empty()) return absl::OkStatus();
    const void* last = memrchr(text.data(), '\n', text.size());
    if (last == nullptr) return Extend(text);
    std::string_view lines(text.data(), static_cast<const char*>(last) + 1);
    text.remove_prefix(lines.size());
    if (!partial_.empty()) {
      const size_t length = lines.find('\n') + 1;
      RETURN_IF_ERROR(Extend(lines.substr(0, length)));
      RETURN_IF_ERROR(TakePartial());
      lines.remove_prefix(length);
    }
    RETURN_IF_ERROR(selector_.Take(lines));
    return Extend(text);
  }

  absl::Status Extend(std::string_view text) {
    if (satisfied()) return absl::OkStatus();
    if (partial_.size() + text.size() > kMaxLineBytes) return LineTooLong();
    partial_ += text;
    return absl::OkStatus();
  }

  absl::Status TakePartial() {
    absl::Status status = selector_.Take(partial_);
    partial_.clear();
    return status;
  }

  const LineOptions& options_;
  PrintBuffer out_;
  RecordingPrinter printer_;
  const std::unique_ptr<LineClock> clock_;  // If times are needed.
  LineSelector selector_;

  uint64_t position_ = 0;  // In the stored bytes.
  uint64_t bytes_searched_ = 0;
  bool nul_ends_line_ = false;
  bool may_be_binary_ = false;  // Raw UTF-16 with no zero byte so far.
  std::optional<Utf16Decoder> decoder_;
  std::string buffered_;  // All its bytes, while it may be binary.
  std::string decoded_;
  std::string without_nuls_;
  std::string partial_;  // A line whose end is still to come.
};

LineSearcher::LineSearcher(const Matcher& matcher, const LineOptions& options,
                           const std::optional<PrintOptions>& print,
                           ResultSink& sink, const TimeOptions& times)
    : state_(std::make_unique<State>(matcher, options, print, sink, times)) {}

LineSearcher::~LineSearcher() = default;

void LineSearcher::Begin(const Subject& subject) { state_->Begin(subject); }

absl::Status LineSearcher::Feed(std::string_view bytes) {
  return state_->Flushed(state_->Feed(bytes));
}

absl::Status LineSearcher::FeedSelected(std::string_view lines) {
  return state_->Flushed(state_->FeedKnown(lines, /*selected=*/true));
}

absl::Status LineSearcher::FeedUnselected(std::string_view lines) {
  return state_->Flushed(state_->FeedKnown(lines, /*selected=*/false));
}

void LineSearcher::CountSelected(uint64_t lines) {
  state_->CountSelected(lines);
}

absl::Status LineSearcher::FeedHole(uint64_t length) {
  return state_->Flushed(state_->FeedHole(length));
}

absl::Status LineSearcher::SkipTo(uint64_t offset, uint64_t newlines) {
  return state_->Flushed(state_->SkipTo(offset, newlines));
}

bool LineSearcher::satisfied() const { return state_->satisfied(); }

absl::StatusOr<SearchTotals> LineSearcher::End() { return state_->End(); }

void LineSearcher::Record(size_t most_bytes) {
  state_->printer().Record(most_bytes);
}

std::shared_ptr<const Recording> LineSearcher::TakeRecording() {
  return state_->printer().Take();
}

absl::StatusOr<SearchTotals> LineSearcher::Replay(const Recording& recording) {
  return recording.Replay(state_->printer());
}

}  // namespace tally
