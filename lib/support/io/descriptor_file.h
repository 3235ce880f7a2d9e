#pragma once

#include <string>
#include <string_view>

#include "lib/support/base/descriptor.h"
#include "lib/support/io/file.h"

namespace tally {

// Opens a file that should be a regular one: waits for a lease on it to be
// given up, but not for the other end of a FIFO. On failure, errno says why.
Descriptor OpenRegularFile(const std::string& path, int flags);

// Writes at the descriptor's own position. Failures are about `name`.
absl::Status WriteFully(int fd, std::string_view bytes, std::string_view name);

// Reads with pread, not mmap: a file cut short is then an error, not a signal.
class DescriptorFile final : public File {
 public:
  // Whether what is written is meant to reach the disk.
  enum class Use { kDurable, kScratch };

  DescriptorFile(Descriptor descriptor, std::string name,
                 Use use = Use::kDurable)
      : descriptor_(std::move(descriptor)),
        name_(std::move(name)),
        durable_(use == Use::kDurable) {}

  const std::string& name() const override { return name_; }
  absl::StatusOr<uint64_t> Size() const override;
  absl::Status Read(uint64_t offset, std::span<char> out) const override;
  absl::Status Write(uint64_t offset, std::string_view bytes) override;
  absl::Status Truncate(uint64_t size) override;
  absl::Status Sync() override;

  int fd() const { return descriptor_.get(); }

 private:
  const Descriptor descriptor_;
  const std::string name_;
  const bool durable_;
};

}  // namespace tally
