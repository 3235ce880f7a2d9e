#pragma once

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <functional>
#include <optional>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "lib/support/io/memory_file.h"
#include "tests/common/random_text.h"
#include "tests/common/status.h"

namespace tally::test {

// A file that fails at a chosen call, and knows what a crash may leave of it.
class CrashingFile final : public MemoryFile {
 public:
  enum class Afterwards { kDead, kRecovers };

  explicit CrashingFile(const std::string& bytes)
      : MemoryFile(bytes), durable_(bytes) {}

  void FailAt(int call, Afterwards afterwards) {
    calls_left_ = call;
    afterwards_ = afterwards;
  }
  bool has_failed() const { return calls_left_ < 0; }

  // All that Write has been given, end to end.
  const std::string& offered() const { return offered_; }

  // Runs after every call that changes the file.
  std::function<void()> observer = [] {};

  absl::Status Write(uint64_t offset, std::string_view bytes) override {
    if (dead()) return Fault();
    offered_ += bytes;
    const bool fails = calls_left_-- == 0;
    if (fails) bytes = bytes.substr(0, bytes.size() / 2);
    unsynced_.push_back({offset, std::string(bytes)});
    RETURN_IF_ERROR(MemoryFile::Write(offset, bytes));
    observer();
    return fails ? Fault() : absl::OkStatus();
  }

  absl::Status Truncate(uint64_t size) override {
    if (dead() || calls_left_-- == 0) return Fault();
    unsynced_.push_back({size, std::nullopt});
    RETURN_IF_ERROR(MemoryFile::Truncate(size));
    observer();
    return absl::OkStatus();
  }

  absl::Status Sync() override {
    if (dead() || calls_left_-- == 0) return Fault();
    durable_ = bytes();
    unsynced_.clear();
    return absl::OkStatus();
  }

  // What was synced, with each later change lost, whole or torn, in any order.
  std::string AfterCrash(std::mt19937& random) const {
    MemoryFile disk(durable_);
    std::vector<Change> changes = unsynced_;
    std::shuffle(changes.begin(), changes.end(), random);
    for (auto& [offset, bytes] : changes) {
      const uint32_t fate = random() % 4;
      if (fate == 0) continue;
      if (bytes && fate == 1) {
        const size_t kept = random() % (bytes->size() + 1);
        bytes = bytes->substr(0, kept) +
                RandomBytes(random, random() % 2 * (bytes->size() - kept));
      }
      EXPECT_OK(bytes ? disk.Write(offset, *bytes) : disk.Truncate(offset));
    }
    return disk.bytes();
  }

  // The same on a disk that garbles each 4 KiB sector that it was writing.
  std::string AfterCrashInSectors(std::mt19937& random) const {
    constexpr uint64_t kSector = 4096;
    std::string disk = AfterCrash(random);
    for (const auto& [offset, bytes] : unsynced_) {
      const uint64_t begin = offset / kSector * kSector;
      if (!bytes || begin + kSector > disk.size()) continue;
      disk.replace(begin, kSector, RandomBytes(random, kSector));
    }
    return disk;
  }

 private:
  struct Change {
    uint64_t offset;
    std::optional<std::string> bytes;  // Nothing, for a truncation.
  };

  bool dead() const { return has_failed() && afterwards_ == Afterwards::kDead; }
  absl::Status Fault() const { return SystemError(name(), EIO); }

  std::string durable_;
  std::string offered_;
  std::vector<Change> unsynced_;
  int calls_left_ = 1 << 30;
  Afterwards afterwards_ = Afterwards::kDead;
};

}  // namespace tally::test
