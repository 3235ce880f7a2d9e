// Bytes that were decoded before their turn. They wait in memory while there is
// room, and otherwise in a temporary file, so that no segment is decoded again.

#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "format/record.h"
#include "format/status.h"
#include "lib/support/base/buffer.h"
#include "lib/support/io/file.h"

namespace tally {

// Makes an empty file that vanishes when it is closed.
using ScratchFileMaker = std::function<absl::StatusOr<std::shared_ptr<File>>()>;

// In $TMPDIR.
absl::StatusOr<std::shared_ptr<File>> DefaultScratchFile();

// Thread-safe. Must outlive what is parked in it.
class Stash {
 public:
  Stash(uint64_t memory, ScratchFileMaker make_file)
      : memory_(memory), make_file_(std::move(make_file)) {}

 private:
  template <typename Byte>
  friend class Parked;

  // The file is handed out in blocks, which are used again.
  using Blocks = std::vector<uint64_t>;

  // Gives no blocks if the bytes may stay in memory.
  absl::StatusOr<Blocks> Admit(std::string_view bytes);
  absl::Status Read(const Blocks& blocks, uint64_t offset,
                    std::span<char> out) const;
  void Release(const Blocks& blocks, uint64_t bytes);
  absl::Status Changed() const;

  const uint64_t memory_;
  const ScratchFileMaker make_file_;

  std::mutex mutex_;  // Guards all below.
  uint64_t held_ = 0;
  std::shared_ptr<File> file_;
  uint64_t file_blocks_ = 0;
  Blocks free_blocks_;
};

// One buffer in a stash.
template <typename Byte>
class Parked {
 public:
  static absl::StatusOr<std::unique_ptr<Parked>> In(Stash& stash,
                                                    Buffer<Byte> bytes) {
    ASSIGN_OR_RETURN(Stash::Blocks blocks, stash.Admit(View(bytes)));
    return std::unique_ptr<Parked>(
        new Parked(stash, std::move(blocks), std::move(bytes)));
  }
  ~Parked() { stash_.Release(blocks_, size_); }

  // Whether it has `bytes` at `offset`.
  absl::StatusOr<bool> Has(uint64_t offset, std::string_view bytes) const {
    if (blocks_.empty()) {
      return View(bytes_).substr(offset, bytes.size()) == bytes;
    }
    Buffer<char> copy(bytes.size());
    RETURN_IF_ERROR(stash_.Read(blocks_, offset, copy));
    return View(copy) == bytes;
  }

  static absl::StatusOr<Buffer<Byte>> Take(std::unique_ptr<Parked> parked) {
    if (parked->blocks_.empty()) return std::move(parked->bytes_);
    Buffer<Byte> bytes(parked->size_);
    RETURN_IF_ERROR(parked->stash_.Read(
        parked->blocks_, 0,
        {reinterpret_cast<char*>(bytes.data()), bytes.size()}));
    if (format::Checksum(View(bytes)) != parked->checksum_) {
      return parked->stash_.Changed();
    }
    return bytes;
  }

 private:
  Parked(Stash& stash, Stash::Blocks blocks, Buffer<Byte> bytes)
      : stash_(stash), blocks_(std::move(blocks)), size_(bytes.size()) {
    if (blocks_.empty()) {
      bytes_ = std::move(bytes);
    } else {
      checksum_ = format::Checksum(View(bytes));
    }
  }

  template <typename T>
  static std::string_view View(const Buffer<T>& bytes) {
    static_assert(sizeof(T) == 1);
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
  }

  Stash& stash_;
  const Stash::Blocks blocks_;
  const uint64_t size_;
  uint64_t checksum_ = 0;
  Buffer<Byte> bytes_;
};

}  // namespace tally
