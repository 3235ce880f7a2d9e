#include "lib/files/collect/log_lines.h"

#include <algorithm>

#include "format/record.h"
#include "lib/files/collect/log_state.h"
#include "lib/store/read/traits.h"

namespace tally {
namespace {

// A longer line is stored in parts, without waiting for its end.
constexpr size_t kLongestWaitingLine = 64 << 20;

// How many bytes follow the last newline of `text`, which starts at a whole
// code unit. Nothing before `from` is looked at. npos if there is none.
size_t BytesAfterWideNewline(std::string_view text, size_t from,
                             Encoding encoding) {
  const std::string_view newline(
      encoding == Encoding::kUtf16Little ? "\n\0" : "\0\n", 2);
  for (size_t end = text.size() & ~size_t{1}; end > from; end -= 2) {
    if (text.substr(end - 2, 2) == newline) return text.size() - end;
  }
  return std::string_view::npos;
}

}  // namespace

Encoding EncodingOfLog(std::string_view head) {
  if (head.starts_with("\xff\xfe")) return Encoding::kUtf16Little;
  return head.starts_with("\xfe\xff") ? Encoding::kUtf16Big : Encoding::kBytes;
}

bool IsBinaryLog(std::string_view head) {
  if (EncodingOfLog(head) != Encoding::kBytes ||
      head.find('\0') == std::string_view::npos) {
    return false;
  }
  size_t controls = 0;
  for (size_t i = 0; i < head.size(); ++i) {
    const auto byte = static_cast<uint8_t>(head[i]);
    const bool in_run = byte == 0 && i > 0 && head[i - 1] == '\0';
    const bool in_text = (byte >= '\a' && byte <= '\r') || byte == '\x1b';
    controls += byte < ' ' && !in_run && !in_text;
  }
  return controls > 2 * (std::ranges::count(head, '\n') + size_t{1});
}

void LogLines::Start() {
  if (std::exchange(started_, true)) return;
  while (recent_.size() < options_.window_bytes) {
    const absl::StatusOr<Stretch> next = bytes_.Next();
    status_ = next.status();
    ended_ = !next.ok() || next->end();
    if (ended_) break;
    unused_ = *next;
    const size_t wanted = options_.window_bytes - recent_.size();
    const std::string_view bytes = unused_.bytes.substr(0, wanted);
    const size_t zeros = std::min<uint64_t>(unused_.hole, wanted);
    recent_.append(bytes).append(zeros, '\0');
    unused_ = {unused_.bytes.substr(bytes.size()), unused_.hole - zeros};
  }
  recent_ready_ = recent_.size();
}

uint64_t LogLines::window_hash() const {
  const size_t size = std::min(recent_ready_, kLogWindowBytes);
  return format::Checksum(
      std::string_view(recent_).substr(recent_ready_ - size, size));
}

void LogLines::MarkReady(size_t waiting) {
  ready_ = text_.size() - waiting;
  recent_ready_ = recent_.size() - waiting;
  end_offset_ = read_offset_ - waiting;
}

void LogLines::EndNuls() {
  const uint64_t nuls = std::exchange(nuls_, 0);
  if (nuls == 0) return;
  recent_.append(std::min<uint64_t>(nuls, kLogWindowBytes), '\0');
  read_offset_ += nuls;
  if (in_line_ && nuls == 1) {
    text_ += "^@";
  } else if (std::exchange(in_line_, false)) {
    text_ += '\n';
    MarkReady(0);
  }
  if (options_.after_nuls) {
    options_.after_nuls(size_ + text_.size(), read_offset_);
  }
}

void LogLines::AddText(std::string_view text) {
  text_ += std::exchange(options_.lead, {});
  const size_t from = text_.size();
  text_ += text;
  recent_ += text;
  read_offset_ += text.size();
  size_t waiting = std::string_view::npos;
  if (options_.encoding != Encoding::kBytes) {
    waiting = BytesAfterWideNewline(text_, from, options_.encoding);
  } else if (const size_t at = text.rfind('\n'); at != std::string_view::npos) {
    waiting = text.size() - at - 1;
  }
  in_line_ = waiting != 0;
  if (waiting != std::string_view::npos) {
    MarkReady(waiting);
  } else if (text_.size() - ready_ > kLongestWaitingLine) {
    MarkReady(text_.size() % 2);
  }
}

void LogLines::AddBytes(std::string_view bytes) {
  while (!bytes.empty()) {
    const size_t nuls = std::min(bytes.find_first_not_of('\0'), bytes.size());
    nuls_ += nuls;
    bytes.remove_prefix(nuls);
    if (bytes.empty()) break;
    EndNuls();
    const std::string_view text = bytes.substr(0, bytes.find('\0'));
    AddText(text);
    bytes.remove_prefix(text.size());
  }
}

bool LogLines::ReadBytes() {
  Stretch next = std::exchange(unused_, {});
  if (next.end()) {
    const absl::StatusOr<Stretch> read = bytes_.Next();
    status_ = read.status();
    if (!read.ok() || read->end()) return false;
    next = *read;
  }
  if (options_.encoding == Encoding::kBytes) {
    nuls_ += next.hole;
    AddBytes(next.bytes);
  } else if (next.hole == 0) {
    AddText(next.bytes);
  } else {
    const size_t zeros = std::min<uint64_t>(next.hole, kLogWindowBytes);
    unused_.hole = next.hole - zeros;
    AddText(std::string(zeros, '\0'));
  }
  return true;
}

// NULs at the end are not passed: some programs make room, and then fill it.
void LogLines::Finish() {
  ended_ = true;
  if (!status_.ok() || options_.last_line == LastLine::kWait) return;
  const bool wide = options_.encoding != Encoding::kBytes;
  const bool pending = text_.size() > ready_ || size_ > 0;
  if (pending && in_line_ && !wide && options_.last_line == LastLine::kEnd) {
    text_ += '\n';
  }
  if (text_.size() > ready_) MarkReady(wide ? text_.size() % 2 : 0);
}

absl::StatusOr<Stretch> LogLines::Next() {
  Start();
  text_.erase(0, std::exchange(ready_, 0));
  const size_t old = recent_ready_ - std::min(recent_ready_, kLogWindowBytes);
  recent_.erase(0, old);
  recent_ready_ -= old;
  while (ready_ == 0 && !ended_) {
    if (!ReadBytes()) Finish();
  }
  const std::string_view lines(text_.data(), ready_);
  if (!lines.empty()) {
    size_ += lines.size();
    newlines_ += TextTraits::OfPiece(lines).newlines;
    ends_line_ = lines.back() == '\n';
  }
  return Stretch{lines};
}

}  // namespace tally
