#include "lib/support/io/memory_file.h"

#include <algorithm>

namespace tally {

absl::StatusOr<uint64_t> MemoryFile::Size() const {
  const std::lock_guard lock(mutex_);
  return bytes_.size();
}

absl::Status MemoryFile::Read(uint64_t offset, std::span<char> out) const {
  const std::lock_guard lock(mutex_);
  if (offset > bytes_.size() || out.size() > bytes_.size() - offset) {
    return About(name_, Truncated(bytes_.size(), "the file ends early"));
  }
  std::copy_n(bytes_.data() + offset, out.size(), out.data());
  return absl::OkStatus();
}

absl::Status MemoryFile::Write(uint64_t offset, std::string_view bytes) {
  const std::lock_guard lock(mutex_);
  if (offset > bytes_.size()) bytes_.resize(offset);
  bytes_.replace(offset, bytes.size(), bytes);
  return absl::OkStatus();
}

absl::Status MemoryFile::Truncate(uint64_t size) {
  const std::lock_guard lock(mutex_);
  bytes_.resize(size);
  return absl::OkStatus();
}

std::string MemoryFile::bytes() const {
  const std::lock_guard lock(mutex_);
  return bytes_;
}

}  // namespace tally
