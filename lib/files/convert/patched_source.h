#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <utility>

#include "format/status.h"
#include "lib/include/tally/source.h"

namespace tally {

// A range of another source, with some bytes replaced. It is how libarchive is
// shown a zip or a 7z in a form that it reads right.
class PatchedSource final : public Source {
 public:
  PatchedSource(const Source& source, uint64_t start, uint64_t end)
      : source_(source), start_(start), size_(end - start) {}

  // Offsets count from the range's start. Patches must not overlap.
  void Patch(uint64_t offset, std::string bytes) {
    const uint64_t end = offset + bytes.size();
    patches_[end] = std::move(bytes);
  }
  void Append(std::string bytes) {
    appended_ += bytes.size();
    patches_[size_ + appended_] = std::move(bytes);
  }

  const std::string& name() const override { return source_.name(); }
  absl::StatusOr<uint64_t> Size() const override { return size_ + appended_; }

  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    const uint64_t total = size_ + appended_;
    if (offset > total || out.size() > total - offset) {
      return About(name(), Truncated(start_ + size_, "the archive ends early"));
    }
    const uint64_t end = offset + out.size();
    if (offset < size_) {
      RETURN_IF_ERROR(source_.Read(start_ + offset,
                                   out.first(std::min(end, size_) - offset)));
    }
    for (auto it = patches_.upper_bound(offset); it != patches_.end(); ++it) {
      const auto& [patch_end, bytes] = *it;
      const uint64_t patch_start = patch_end - bytes.size();
      if (patch_start >= end) break;
      const uint64_t from = std::max(patch_start, offset);
      bytes.copy(out.data() + (from - offset), std::min(patch_end, end) - from,
                 from - patch_start);
    }
    return absl::OkStatus();
  }

 private:
  const Source& source_;
  const uint64_t start_;
  const uint64_t size_;
  uint64_t appended_ = 0;
  std::map<uint64_t, std::string> patches_;  // By their ends.
};

// `size` bytes from `offset`, or fewer if the source ends first.
inline absl::StatusOr<std::string> ReadUpTo(const Source& source,
                                            uint64_t offset, uint64_t size) {
  ASSIGN_OR_RETURN(const uint64_t total, source.Size());
  std::string bytes(std::min(size, total - std::min(total, offset)), '\0');
  if (!bytes.empty()) RETURN_IF_ERROR(source.Read(offset, bytes));
  return bytes;
}

}  // namespace tally
