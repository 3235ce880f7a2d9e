// Bytes that were decoded before they are needed. They wait in memory while
// there is room, and otherwise in a temporary file, so that no segment is
// decoded again.

#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "format/status.h"
#include "lib/support/base/buffer.h"
#include "lib/support/io/file.h"

namespace tally {

// Makes an empty file that vanishes when it is closed.
using ScratchFileMaker = std::function<absl::StatusOr<std::shared_ptr<File>>()>;

// In $TMPDIR.
absl::StatusOr<std::shared_ptr<File>> DefaultScratchFile();

// Thread-safe. Must outlive its buffers.
class SpillFile {
 public:
  SpillFile(uint64_t memory, ScratchFileMaker make_file)
      : memory_(memory), make_file_(std::move(make_file)) {}

 private:
  template <typename Byte>
  friend class SpillBuffer;

  // The file is handed out in blocks, which are used again.
  using Blocks = std::vector<uint64_t>;

  // Gives no blocks if the bytes may stay in memory.
  absl::StatusOr<Blocks> Admit(std::string_view bytes);
  absl::Status Read(const Blocks& blocks, uint64_t offset,
                    std::span<char> out) const;
  void Release(const Blocks& blocks, uint64_t bytes);

  const uint64_t memory_;
  const ScratchFileMaker make_file_;

  std::mutex mutex_;  // Guards all below.
  uint64_t held_ = 0;
  std::shared_ptr<File> file_;
  uint64_t file_blocks_ = 0;
  Blocks free_blocks_;
};

// Bytes in memory, or in a SpillFile if its memory is used up.
template <typename Byte>
class SpillBuffer {
 public:
  static absl::StatusOr<std::unique_ptr<SpillBuffer>> Create(
      SpillFile& spill, Buffer<Byte> bytes) {
    ASSIGN_OR_RETURN(SpillFile::Blocks blocks, spill.Admit(View(bytes)));
    return std::unique_ptr<SpillBuffer>(
        new SpillBuffer(spill, std::move(blocks), std::move(bytes)));
  }
  ~SpillBuffer() { spill_.Release(blocks_, size_); }

  // Whether it has `bytes` at `offset`.
  absl::StatusOr<bool> Has(uint64_t offset, std::string_view bytes) const {
    if (blocks_.empty()) {
      return View(bytes_).substr(offset, bytes.size()) == bytes;
    }
    Buffer<char> copy(bytes.size());
    RETURN_IF_ERROR(spill_.Read(blocks_, offset, copy));
    return View(copy) == bytes;
  }

  static absl::StatusOr<Buffer<Byte>> Take(
      std::unique_ptr<SpillBuffer> parked) {
    if (parked->blocks_.empty()) return std::move(parked->bytes_);
    Buffer<Byte> bytes(parked->size_);
    RETURN_IF_ERROR(parked->spill_.Read(
        parked->blocks_, 0,
        {reinterpret_cast<char*>(bytes.data()), bytes.size()}));
    return bytes;
  }

 private:
  SpillBuffer(SpillFile& spill, SpillFile::Blocks blocks, Buffer<Byte> bytes)
      : spill_(spill), blocks_(std::move(blocks)), size_(bytes.size()) {
    if (blocks_.empty()) bytes_ = std::move(bytes);
  }

  template <typename T>
  static std::string_view View(const Buffer<T>& bytes) {
    static_assert(sizeof(T) == 1);
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
  }

  SpillFile& spill_;
  const SpillFile::Blocks blocks_;
  const uint64_t size_;
  Buffer<Byte> bytes_;
};

}  // namespace tally
