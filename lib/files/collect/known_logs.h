// The logs that an archive holds.

#pragma once

#include <cstdint>
#include <deque>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "format/member.h"
#include "format/status.h"
#include "lib/files/collect/log_state.h"
#include "lib/store/read/archive.h"

namespace tally {

struct KnownLog {
  Member member;
  LogState state;
  std::string source;  // The path of the file that it was written to.
};

// The name of a log that began at `seconds`. `number` is 1 for the first log of
// that source and second.
std::string LogMemberPath(std::string_view source, int64_t seconds, int number);

class KnownLogs {
 public:
  // `archive` is null if it is new. Only the logs that were collected from
  // files with this prefix can be found.
  static absl::StatusOr<KnownLogs> Read(const Archive* archive,
                                        std::string_view prefix);

  // Those that may begin as `head` does, and are no longer if it is shorter
  // than a key.
  std::vector<const KnownLog*> WithKeyOf(std::string_view head) const;
  // Null if no log has that stamp.
  const KnownLog* WithStamp(uint64_t stamp) const;
  // Those whose source has this file name, latest first.
  const std::vector<const KnownLog*>& Named(std::string_view file_name) const;

  // Whatever their prefix, and streams too. By path.
  const std::deque<KnownLog>& all() const { return logs_; }
  // The segments that hold a piece of any other member.
  const std::set<SegmentId>& other_segments() const { return other_segments_; }

 private:
  using List = std::vector<const KnownLog*>;

  void Add(Member member, std::string_view prefix);

  std::deque<KnownLog> logs_;
  absl::flat_hash_map<uint32_t, List> by_key_;
  absl::flat_hash_map<std::string, List> by_name_;
  absl::flat_hash_map<uint64_t, const KnownLog*> by_stamp_;
  std::set<SegmentId> other_segments_;
};

}  // namespace tally
