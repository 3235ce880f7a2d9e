// A remote object, read from start to end.

#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <utility>

#include "format/status.h"
#include "lib/include/tally/source.h"

namespace tally::remote {

// Reads in large steps, however little is asked for at a time.
class SequentialReader final : public Stream {
 public:
  explicit SequentialReader(std::shared_ptr<const Source> source)
      : source_(std::move(source)) {}

  const std::string& name() const override { return source_->name(); }

  absl::StatusOr<size_t> Read(std::span<char> out) override {
    if (taken_ == buffer_.size()) {
      ASSIGN_OR_RETURN(const uint64_t size, source_->Size());
      std::string next(std::min(kStepBytes, size - offset_), '\0');
      RETURN_IF_ERROR(source_->Read(offset_, next));
      offset_ += next.size();
      buffer_.swap(next);
      taken_ = 0;
    }
    const size_t copied = buffer_.copy(out.data(), out.size(), taken_);
    taken_ += copied;
    return copied;
  }

 private:
  static constexpr uint64_t kStepBytes = 16 << 20;

  const std::shared_ptr<const Source> source_;
  uint64_t offset_ = 0;  // Of what follows the buffer.
  std::string buffer_;
  size_t taken_ = 0;
};

}  // namespace tally::remote
