#include "lib/search/output/printer.h"

#include <charconv>

namespace tally {

void PrintBuffer::PutNumber(uint64_t number) {
  char digits[20];
  const char* end = std::to_chars(digits, std::end(digits), number).ptr;
  Put({digits, static_cast<size_t>(end - digits)});
}

absl::Status PrintBuffer::Flush() {
  if (status_.ok() && !pending_.empty()) status_ = sink_.Write(pending_);
  pending_.clear();
  return status_;
}

void PrintBuffer::Reset() {
  pending_.clear();
  total_ = 0;
  status_ = absl::OkStatus();
}

void PrintBuffer::PutAfterFlush(std::string_view bytes) {
  if (!Flush().ok()) return;
  if (bytes.size() < kCapacity) {
    pending_ = bytes;
  } else {
    status_ = sink_.Write(bytes);
  }
}

std::string FullName(const Subject& subject) {
  std::string name(subject.archive);
  if (!name.empty()) name += ':';
  return name.append(subject.name);
}

}  // namespace tally
