// Text for readers whose next read cannot be known.
//
// Walking to a few bytes takes milliseconds. Decoding their segment takes a
// hundred times as long, and then all its text is free. So a segment is walked
// until that has taken half as long as decoding it would, and whatever the
// reads turn out to be, they take at most about three times the least that they
// could.

#pragma once

#include <condition_variable>
#include <cstdint>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/files/mount/inode_table.h"
#include "lib/files/mount/neighbourhood.h"
#include "lib/store/read/archive.h"

namespace tally {

// Decodes one segment at a time, on all its threads, and once for all who wait
// for it. Short walks and cached text wait for nothing. Thread-safe.
class TextCache {
 public:
  struct Activity {
    uint64_t walks = 0;
    uint64_t decodes = 0;
    uint64_t cached_bytes = 0;
  };

  // The archive and the table must outlive it.
  TextCache(const Archive& archive, const InodeTable& inodes,
            uint64_t most_bytes, int threads)
      : archive_(archive),
        inodes_(inodes),
        most_bytes_(most_bytes),
        threads_(threads) {}

  // Appends the portion to `out`. Fails only if damage touches the records that
  // a walk to it reads.
  absl::Status Read(const Portion& portion, std::string& out);

  Activity activity() const;

 private:
  struct Decoded {
    SegmentId segment;
    std::vector<Slice> slices;  // One for each piece, ascending.
    Texts texts;

    std::optional<std::string_view> Find(Slice slice) const;
  };
  using Recency = std::list<std::shared_ptr<const Decoded>>;

  struct Account {
    double walked = 0;  // The cost of the walks since it was last decoded.
    bool damaged = false;
    std::optional<Recency::iterator> decoded;
  };

  absl::Status Walk(const Segment& segment, Slice slice, DecodeStrategy way,
                    std::string& out);
  absl::StatusOr<std::shared_ptr<const Decoded>> Decode(const Segment& segment,
                                                        const Portion& portion,
                                                        bool whole) const;

  // These need the lock. The first releases it while it decodes.
  void Fill(const Segment& segment, const Portion& portion, Account& account,
            std::unique_lock<std::mutex>& lock);
  bool WorthDecoding(const Segment& segment, const Account& account,
                     double walk_cost) const;
  void Drop(Account& account);

  const Archive& archive_;
  const InodeTable& inodes_;
  const uint64_t most_bytes_;
  const int threads_;

  // An expansion takes twice its segment's size, so they too go one at a time.
  std::mutex expanding_;

  mutable std::mutex mutex_;  // Guards all below.
  std::map<SegmentId, Account> accounts_;
  Recency recency_;  // Latest first.
  const Account* decoding_ = nullptr;
  std::condition_variable decode_ended_;
  uint64_t hit_bytes_ = 0;  // Since the last decode.
  Activity activity_;
};

}  // namespace tally
