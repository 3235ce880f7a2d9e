// Contents that are set aside in a temporary file, to be read again.

#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include "lib/files/common/streams.h"
#include "lib/support/base/content.h"
#include "lib/support/base/progress.h"
#include "lib/support/io/scratch_file.h"

namespace tally {

class Spool {
 public:
  struct Range {
    uint64_t begin = 0;
    uint64_t end = 0;
  };

  // Reads a range. The spool must outlive it.
  class Reader final : public Content {
   public:
    Reader(const Spool& spool, Range range) : spool_(spool), left_(range) {}

    absl::StatusOr<Stretch> Next() override {
      buffer_.resize(std::min<uint64_t>(left_.end - left_.begin, 64 << 10));
      RETURN_IF_ERROR(spool_.file().Read(left_.begin, buffer_));
      left_.begin += buffer_.size();
      return Stretch{buffer_};
    }

   private:
    const Spool& spool_;
    Range left_;
    std::string buffer_;
  };

  // Failures call the file `name`. `progress` can stop a long copy.
  static absl::StatusOr<Spool> Create(std::string name,
                                      Progress progress = {}) {
    ASSIGN_OR_RETURN(auto file, CreateScratchFile(std::move(name)));
    return Spool(std::move(file), progress);
  }

  // Holes become zeros.
  absl::StatusOr<Range> Append(Content& content) {
    const uint64_t begin = size_;
    DenseContent dense(content);
    while (true) {
      ASSIGN_OR_RETURN(const Stretch next, dense.Next());
      if (next.end()) return Range{begin, size_};
      RETURN_IF_ERROR(About("cannot copy to a temporary file",
                            file_->Write(size_, next.bytes)));
      size_ += next.bytes.size();
      RETURN_IF_ERROR(progress_.Advance(0));
    }
  }

  const Source& file() const { return *file_; }

 private:
  Spool(std::shared_ptr<File> file, Progress progress)
      : file_(std::move(file)), progress_(progress) {}

  std::shared_ptr<File> file_;
  Progress progress_;
  uint64_t size_ = 0;
};

}  // namespace tally
