// The text that is stored of a log.

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

#include "format/member.h"
#include "lib/support/base/content.h"

namespace tally {

// What a byte order mark at the start of `head` says.
Encoding EncodingOfLog(std::string_view head);

// Whether a file that begins so, after any NULs, is data and not lines of text.
bool IsBinaryLog(std::string_view head);

// A log's whole lines. One NUL would make them all binary to grep, so a run of
// NULs is left out, and ends the line that it interrupts; a single NUL within a
// line becomes "^@". UTF-16 stays as it is.
//
// If the bytes fail, it ends at the line before, and does not fail.
class LogLines final : public Content {
 public:
  // What to do with a last line that has no newline.
  enum class LastLine { kWait, kTake, kEnd };

  struct Options {
    // The first `window_bytes` of the bytes precede `offset`, and give no text.
    uint64_t offset = 0;
    size_t window_bytes = 0;
    bool in_line = false;   // Whether the text so far stops within a line.
    std::string_view lead;  // Goes before the first text, if there is any.
    Encoding encoding = Encoding::kBytes;
    LastLine last_line = LastLine::kWait;
    // Hears where the text goes on after each run of NULs: its offsets in this
    // content, and in the bytes.
    std::function<void(uint64_t, uint64_t)> after_nuls;
  };

  LogLines(Content& bytes, Options options)
      : bytes_(bytes),
        options_(std::move(options)),
        read_offset_(options_.offset),
        end_offset_(options_.offset),
        in_line_(options_.in_line) {}

  // Reads the window, so that window_hash is that of the start. Next calls it.
  void Start();
  absl::StatusOr<Stretch> Next() override;

  // Why the bytes ended early, if they did.
  const absl::Status& status() const { return status_; }

  // These describe the text that has been given.
  uint64_t size() const { return size_; }
  uint64_t newlines() const { return newlines_; }
  bool ends_line() const { return ends_line_; }
  uint64_t offset() const { return end_offset_; }
  uint64_t window_hash() const;

 private:
  // False at their end.
  bool ReadBytes();
  void AddBytes(std::string_view bytes);
  void AddText(std::string_view text);
  void EndNuls();
  // Makes the text ready, but for its last `waiting` bytes.
  void MarkReady(size_t waiting);
  void Finish();

  Content& bytes_;
  Options options_;
  bool started_ = false;
  bool ended_ = false;
  absl::Status status_;
  Stretch unused_;  // Read with the window, and after it.

  std::string text_;
  size_t ready_ = 0;  // In the text.
  // The bytes from the window of `end_offset_` to `read_offset_`, with each run
  // of NULs cut to the size of a window.
  std::string recent_;
  size_t recent_ready_ = 0;
  uint64_t read_offset_;
  uint64_t end_offset_;
  uint64_t nuls_ = 0;  // After `read_offset_`.
  bool in_line_;

  uint64_t size_ = 0;
  uint64_t newlines_ = 0;
  bool ends_line_ = false;
};

}  // namespace tally
