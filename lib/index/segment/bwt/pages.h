// A BWT in pages, each a compressed wavelet tree, with the counts that turn a
// rank within a page into an LF step. All is read on demand.

#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "format/page.h"
#include "format/segment_directory.h"
#include "format/status.h"
#include "lib/index/segment/body.h"
#include "lib/index/segment/bwt/row_index.h"
#include "lib/index/segment/lazy.h"
#include "lib/index/segment/trie.h"
#include "lib/support/base/buffer.h"

namespace tally {

// One step, forward (LF) or back (its inverse, Psi): the byte passed, and the
// row reached.
struct Step {
  uint32_t row = 0;
  uint8_t byte = 0;

  // In a line trie, the end of a line that has no newline reads as a step past
  // one, to this row.
  static constexpr uint32_t kOpenEnd = UINT32_MAX;
};

// Thread-safe. Even from forged pages, a step that passes a byte gives a row of
// RowsEndingWith(byte), or Step::kOpenEnd.
class Pages {
 public:
  // Reads the directory. `body` must outlive the pages.
  static absl::StatusOr<Pages> Open(const SegmentBody& body);

  const SegmentBody& body() const { return *body_; }
  const format::Directory& directory() const { return directory_; }
  uint32_t count() const { return directory_.page_count(); }
  uint32_t Holding(uint32_t row) const {
    return LastAtMost(directory_.first_rows, row);
  }

  uint32_t row_count() const { return buckets_.back(); }

  // No row of a line trie ends with a newline. A step past one leads to a row
  // beyond the last, from which a walk can only go back.
  Node RowsEndingWith(uint8_t byte) const {
    const uint32_t first =
        of_lines_ && byte == '\n' ? row_count() : buckets_[byte];
    return {first,
            first + static_cast<uint32_t>(body_->head().byte_counts[byte])};
  }

  // For each page, the row that its first `byte` leads to; then the end of the
  // rows that end with `byte`.
  absl::StatusOr<const uint32_t*> LfBases(uint8_t byte) const;

  // Where the step that reaches a row is coded.
  struct Origin {
    uint32_t page = 0;
    uint32_t rank = 0;
    uint8_t byte = 0;
  };
  absl::StatusOr<Origin> OriginOf(uint32_t row) const;

  // Whether reading a page would wait for no request.
  bool InMemory(uint32_t page) const;
  // Reads a page, unless it is cached, and caches it.
  absl::StatusOr<const format::Page*> Get(uint32_t page) const;
  // Says that many pages will be cached. They then go to one arena, which
  // takes far fewer page faults.
  void ExpectMany() const;

  struct Loaded {
    Buffer<char> record;  // Empty if the record lies in the arena.
    format::Page page;
  };
  // Like Get, but leaves the page in `holder` if the segment already caches
  // `cache_bytes`.
  absl::StatusOr<const format::Page*> GetWithin(
      uint32_t page, uint64_t cache_bytes, std::optional<Loaded>& holder) const;
  // Like Get, but leaves a page in `holder` the first time that it is asked
  // for. Most of those that a count reads are not read again.
  absl::StatusOr<const format::Page*> GetOnce(
      uint32_t page, std::optional<Loaded>& holder) const;

  // Consecutive pages, of a size to be read in one call.
  struct Run {
    uint32_t begin = 0;
    uint32_t end = 0;
  };
  std::vector<Run> Runs() const;
  // Shows each page of `run` to `visit`, and caches none. `scratch` grows.
  absl::Status Visit(
      Run run, Buffer<char>& scratch,
      const std::function<absl::Status(uint32_t, const format::Page&)>& visit)
      const;

  // The step that a page's symbol makes.
  absl::StatusOr<Step> StepBy(uint32_t page, format::SymbolRank found) const;
  // The step that the end marker makes. A piece trie has none.
  absl::StatusOr<Step> StepByEnd() const {
    if (of_lines_) return Step{Step::kOpenEnd, '\n'};
    return EndsEarly();
  }
  // Fails at the start of a string.
  absl::StatusOr<Step> StepBack(uint32_t row) const;

  absl::Status Blame(uint32_t page, const absl::Status& failure) const;
  // The failure for a page that is at odds with the directory.
  absl::Status Miscounted(uint32_t page) const;
  // The failure for a step back from the start of a string.
  absl::Status StartsLate() const {
    return body_->Inconsistent("a piece starts late");
  }
  // The failure for a step forward from the end of a piece.
  absl::Status EndsEarly() const {
    return body_->Inconsistent("a piece ends early");
  }

 private:
  struct Slot {
    Lazy<Loaded> loaded;
    std::atomic<bool> seen = false;
  };
  struct Cache {
    std::array<Lazy<std::vector<uint32_t>>, 256> bases;
    std::vector<Slot> slots;
    Lazy<Buffer<char>> arena;
    std::atomic<uint64_t> arena_used = 0;
  };

  Pages(const SegmentBody& body, Buffer<char> directory_record,
        format::Directory directory);

  uint64_t BytesOf(Run run) const {
    return directory_.offsets[run.end] - directory_.offsets[run.begin];
  }
  // Null if there is no arena, or threads that raced for pages have filled it.
  char* RoomInArena(uint32_t bytes) const;
  // Reads a page into `room`, or if that is null into a buffer of its own.
  absl::StatusOr<Loaded> LoadOne(uint32_t page, char* room) const;
  // Reads the records of `run` into `records`, which the pages then refer to.
  absl::Status Load(Run run, char* records,
                    std::span<format::Page> pages) const;

  const SegmentBody* body_;
  Buffer<char> directory_record_;
  format::Directory directory_;

  bool of_lines_;
  // The C array: the first row that ends with each byte.
  std::array<uint32_t, 257> buckets_;
  std::unique_ptr<Cache> cache_;
};

}  // namespace tally
