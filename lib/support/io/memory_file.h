#pragma once

#include <mutex>
#include <string>

#include "lib/support/io/file.h"

namespace tally {

// A file held in memory.
class MemoryFile : public File {
 public:
  explicit MemoryFile(std::string bytes = {}, std::string name = "memory")
      : name_(std::move(name)), bytes_(std::move(bytes)) {}

  const std::string& name() const override { return name_; }
  absl::StatusOr<uint64_t> Size() const override;
  absl::Status Read(uint64_t offset, std::span<char> out) const override;
  absl::Status Write(uint64_t offset, std::string_view bytes) override;
  absl::Status Truncate(uint64_t size) override;
  absl::Status Sync() override { return absl::OkStatus(); }

  std::string bytes() const;

 private:
  const std::string name_;
  mutable std::mutex mutex_;
  std::string bytes_;
};

}  // namespace tally
