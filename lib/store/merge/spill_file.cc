#include "lib/store/merge/spill_file.h"

#include <algorithm>

#include "lib/support/io/scratch_file.h"

namespace tally {
namespace {

constexpr uint64_t kSpillBlockBytes = 256 << 10;

}  // namespace

absl::StatusOr<std::shared_ptr<File>> DefaultScratchFile() {
  return CreateScratchFile("temporary file");
}

absl::StatusOr<SpillFile::Blocks> SpillFile::Admit(std::string_view bytes) {
  const std::lock_guard lock(mutex_);
  Blocks blocks;
  if (held_ + bytes.size() <= memory_) {
    held_ += bytes.size();
    return blocks;
  }
  if (file_ == nullptr) {
    ASSIGN_OR_RETURN(file_, make_file_());
  }
  for (size_t done = 0; done < bytes.size(); done += kSpillBlockBytes) {
    if (free_blocks_.empty()) free_blocks_.push_back(file_blocks_++);
    blocks.push_back(free_blocks_.back());
    free_blocks_.pop_back();
    RETURN_IF_ERROR(file_->Write(blocks.back() * kSpillBlockBytes,
                                 bytes.substr(done, kSpillBlockBytes)));
  }
  return blocks;
}

absl::Status SpillFile::Read(const Blocks& blocks, uint64_t offset,
                             std::span<char> out) const {
  while (!out.empty()) {
    const uint64_t within = offset % kSpillBlockBytes;
    const size_t size = std::min(out.size(), kSpillBlockBytes - within);
    const uint64_t block = blocks[offset / kSpillBlockBytes];
    RETURN_IF_ERROR(
        file_->Read(block * kSpillBlockBytes + within, out.first(size)));
    offset += size;
    out = out.subspan(size);
  }
  return absl::OkStatus();
}

void SpillFile::Release(const Blocks& blocks, uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  if (blocks.empty()) held_ -= bytes;
  free_blocks_.insert(free_blocks_.end(), blocks.rbegin(), blocks.rend());
}

}  // namespace tally
