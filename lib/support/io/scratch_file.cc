#include "lib/support/io/scratch_file.h"

#include <sodium/core.h>
#include <sodium/crypto_aead_chacha20poly1305.h>
#include <sodium/utils.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <mutex>
#include <optional>
#include <shared_mutex>
#include <utility>
#include <vector>

#include "lib/support/base/buffer.h"
#include "lib/support/io/descriptor_file.h"
#include "lib/support/io/temporary_name.h"

namespace tally {
namespace {

// The disk holds blocks of a nonce, ciphertext and a tag. The nonce counts the
// blocks sealed so far, as a block may be written many times.
class SealedScratchFile final : public File {
 public:
  explicit SealedScratchFile(std::shared_ptr<File> disk)
      : disk_(std::move(disk)) {
    crypto_aead_chacha20poly1305_keygen(key_.data());
  }
  ~SealedScratchFile() override { sodium_memzero(key_.data(), key_.size()); }

  const std::string& name() const override { return disk_->name(); }

  absl::StatusOr<uint64_t> Size() const override {
    const std::shared_lock lock(mutex_);
    return size_;
  }

  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    const std::shared_lock lock(mutex_);
    if (!out.empty() && (offset > size_ || out.size() > size_ - offset)) {
      return About(name(),
                   Truncated(std::max(offset, size_), "the file ends early"));
    }
    while (!out.empty()) {
      const uint64_t index = offset / kBlockBytes;
      const size_t within = offset % kBlockBytes;
      size_t size = within == 0 ? WholeBlocksOf(out.size()) : 0;
      if (size > 0) {
        RETURN_IF_ERROR(ReadBlocks(index, out.first(size)));
      } else {
        size = std::min(out.size(), kBlockBytes - within);
        Block block;
        RETURN_IF_ERROR(ReadBlocks(index, block));
        std::copy_n(block.begin() + within, size, out.begin());
      }
      offset += size;
      out = out.subspan(size);
    }
    return absl::OkStatus();
  }

  absl::Status Write(uint64_t offset, std::string_view bytes) override {
    const std::lock_guard lock(mutex_);
    while (!bytes.empty()) {
      const uint64_t index = offset / kBlockBytes;
      const size_t within = offset % kBlockBytes;
      size_t size = within == 0 ? WholeBlocksOf(bytes.size()) : 0;
      if (size > 0) {
        RETURN_IF_ERROR(WriteBlocks(index, bytes.substr(0, size)));
      } else {
        size = std::min(bytes.size(), kBlockBytes - within);
        RETURN_IF_ERROR(Hold(index));
        bytes.copy(held_.data() + within, size);
      }
      offset += size;
      bytes.remove_prefix(size);
      size_ = std::max(size_, offset);
    }
    return absl::OkStatus();
  }

  absl::Status Truncate(uint64_t) override {
    return absl::UnimplementedError(name() + ": cannot be truncated");
  }
  absl::Status Sync() override { return absl::OkStatus(); }

 private:
  static constexpr size_t kBlockBytes = 4096;
  static constexpr size_t kNonceBytes = crypto_aead_chacha20poly1305_NPUBBYTES;
  static constexpr size_t kSealedBytes =
      kBlockBytes + crypto_aead_chacha20poly1305_ABYTES;
  static constexpr size_t kStoredBytes = kNonceBytes + kSealedBytes;
  using Block = std::array<char, kBlockBytes>;

  // How many of `bytes` to pass to the disk at once.
  static size_t WholeBlocksOf(size_t bytes) {
    return std::min<size_t>(bytes / kBlockBytes, 16) * kBlockBytes;
  }

  template <typename T>
  static const unsigned char* Raw(const T* bytes) {
    return reinterpret_cast<const unsigned char*>(bytes);
  }

  absl::Status ReadBlocks(uint64_t first, std::span<char> out) const {
    const uint64_t end = first + out.size() / kBlockBytes;
    const uint64_t stored_end = std::min<uint64_t>(end, stored_.size());
    Buffer<char> sealed((std::max(first, stored_end) - first) * kStoredBytes);
    if (first < stored_end) {
      RETURN_IF_ERROR(disk_->Read(first * kStoredBytes, sealed));
    }
    for (uint64_t index = first; index < end; ++index) {
      char* const block = &out[(index - first) * kBlockBytes];
      if (index == held_index_) {
        std::ranges::copy(held_, block);
      } else if (index >= stored_end || !stored_[index]) {
        std::fill_n(block, kBlockBytes, 0);
      } else {
        const auto* const nonce = Raw(&sealed[(index - first) * kStoredBytes]);
        if (crypto_aead_chacha20poly1305_decrypt(
                reinterpret_cast<unsigned char*>(block), nullptr, nullptr,
                nonce + kNonceBytes, kSealedBytes, Raw(&index), sizeof index,
                nonce, key_.data()) != 0) {
          return About(name(), absl::DataLossError(
                                   "a temporary file gave back other bytes"));
        }
      }
    }
    return absl::OkStatus();
  }

  absl::Status WriteBlocks(uint64_t first, std::string_view bytes) {
    const uint64_t end = first + bytes.size() / kBlockBytes;
    Buffer<char> sealed((end - first) * kStoredBytes);
    for (uint64_t index = first; index < end; ++index, ++blocks_sealed_) {
      auto* const nonce = reinterpret_cast<unsigned char*>(
          &sealed[(index - first) * kStoredBytes]);
      static_assert(sizeof blocks_sealed_ == kNonceBytes);
      std::memcpy(nonce, &blocks_sealed_, kNonceBytes);
      crypto_aead_chacha20poly1305_encrypt(
          nonce + kNonceBytes, nullptr,
          Raw(&bytes[(index - first) * kBlockBytes]), kBlockBytes, Raw(&index),
          sizeof index, nullptr, nonce, key_.data());
    }
    RETURN_IF_ERROR(
        disk_->Write(first * kStoredBytes, {sealed.data(), sealed.size()}));
    if (stored_.size() < end) stored_.resize(end);
    for (uint64_t index = first; index < end; ++index) {
      stored_[index] = true;
      if (index == held_index_) held_index_.reset();
    }
    return absl::OkStatus();
  }

  // Makes `index` the block in memory, and stores the one that was.
  absl::Status Hold(uint64_t index) {
    if (index == held_index_) return absl::OkStatus();
    if (held_index_) {
      RETURN_IF_ERROR(WriteBlocks(*held_index_, {held_.data(), held_.size()}));
    }
    RETURN_IF_ERROR(ReadBlocks(index, held_));
    held_index_ = index;
    return absl::OkStatus();
  }

  const std::shared_ptr<File> disk_;
  std::array<unsigned char, crypto_aead_chacha20poly1305_KEYBYTES> key_{};

  mutable std::shared_mutex mutex_;  // Guards all below.
  uint64_t size_ = 0;
  uint64_t blocks_sealed_ = 0;
  std::vector<bool> stored_;  // By block. The others are holes.
  // The last block to be written in part, which the next write may add to.
  std::optional<uint64_t> held_index_;
  Block held_{};
};

}  // namespace

absl::StatusOr<std::shared_ptr<File>> CreateScratchFile(std::string name) {
  const std::string directory = ScratchDirectory();
  auto pending = CreatePendingFile(directory, 0600);
  if (!pending.ok()) return About(directory, pending.status());
  return ScratchFileIn(std::make_shared<DescriptorFile>(
      std::move(pending->descriptor), std::move(name),
      DescriptorFile::Use::kScratch));
}

absl::StatusOr<std::shared_ptr<File>> ScratchFileIn(
    std::shared_ptr<File> disk) {
  if (sodium_init() < 0) return absl::InternalError("libsodium cannot start");
  return std::make_shared<SealedScratchFile>(std::move(disk));
}

}  // namespace tally
