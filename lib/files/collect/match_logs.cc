#include "lib/files/collect/match_logs.h"

#include <algorithm>
#include <functional>
#include <map>
#include <set>
#include <string_view>
#include <tuple>
#include <utility>

#include "format/record.h"
#include "lib/files/collect/log_evidence.h"
#include "lib/files/collect/log_prefix.h"

namespace tally {
namespace {

// Logs that share a header all begin alike, and each comparison reads a
// segment.
constexpr size_t kMostComparedLogs = 8;

// False if the file's head is shorter.
bool HasHeadOf(const LogFile& file, const KnownLog& log) {
  const std::string_view head = file.head;
  return head.size() >= log.state.head_bytes &&
         format::Checksum(head.substr(0, log.state.head_bytes)) ==
             log.state.head_hash;
}

// Whether `file` is worth comparing with `log`, as an earlier copy of it.
bool MayBeStartOf(const LogFile& file, const KnownLog& log, bool finished) {
  return file.end <= log.state.offset &&
         (file.is_short() || HasHeadOf(file, log)) &&
         MayBeCopyOf(file, log, finished);
}

// A file continues at most one log, and a log is continued by at most one file.
// Each step decides for some files, and leaves the rest open.
class LogMatcher {
 public:
  LogMatcher(const KnownLogs& known, LogReader& reader,
             const LogMatchOptions& options)
      : known_(known), reader_(reader), options_(options) {}

  absl::StatusOr<std::vector<LogMatch>> Run(std::deque<LogFile>& files) {
    for (LogFile& file : files) entries_.push_back({&file});
    RETURN_IF_ERROR(ForEachOpen(&LogMatcher::FindContinuedLogs));
    // A log that was renamed is no copy of a later one that begins alike.
    ClaimIf(WasRenamedFrom);
    RETURN_IF_ERROR(FindCopiesAmongFiles());
    RETURN_IF_ERROR(ForEachOpen(&LogMatcher::FindTruncatedOriginal));
    ClaimIf([](const LogFile& file, const KnownLog& log) {
      return IsOwnFileOf(file, log) && file.mtime() == log.member.mtime;
    });
    ClaimIf(IsOwnFileOf);
    ClaimIf([](const LogFile&, const KnownLog&) { return true; });
    RETURN_IF_ERROR(ForEachOpen(&LogMatcher::CompareWithMembers));
    return Matches();
  }

 private:
  struct Entry {
    enum Role { kOpen, kOriginal, kCopy, kLeftOut };

    LogFile* file = nullptr;
    Role role = kOpen;
    // The logs that it begins with, longest first.
    std::vector<const KnownLog*> continued;
    const KnownLog* log = nullptr;
    const Entry* original = nullptr;  // Of a copy that has no log.
    uint64_t start = 0;
  };

  absl::Status LeaveOutIfFailed(Entry& entry, const absl::Status& status) {
    if (status.ok()) return status;
    entry.role = Entry::kLeftOut;
    return options_.failed(status);
  }

  absl::Status ForEachOpen(absl::Status (LogMatcher::*step)(Entry&)) {
    for (Entry& entry : entries_) {
      if (entry.role != Entry::kOpen) continue;
      RETURN_IF_ERROR(LeaveOutIfFailed(entry, (this->*step)(entry)));
    }
    return absl::OkStatus();
  }

  // Spares decompressing an old file again.
  bool IsKnownByStamp(Entry& entry) {
    entry.log =
        options_.checksum ? nullptr : known_.WithStamp(entry.file->stamp());
    if (entry.log == nullptr) return false;
    entry.role = Entry::kCopy;
    const LogState& state = entry.log->state;
    if (state.inode == entry.file->status.st_ino &&
        (state.is_short() || MayRecur(*entry.file))) {
      claimed_[entry.log] = entry.file;
    }
    return true;
  }

  // Compressing a log that held only a header frees its inode, which another
  // log with that header may then get.
  bool HasOnlyInodeOf(const LogFile& file, const KnownLog& log) const {
    return log.state.rotated && log.state.is_short() && !file.rotated &&
           file.status.st_ino == log.state.inode &&
           file.name.source != log.source &&
           std::ranges::any_of(entries_, [&](const Entry& entry) {
             const LogFile& other = *entry.file;
             return other.compression && other.name.source == log.source &&
                    other.head.size() == log.state.head_bytes &&
                    HasHeadOf(other, log);
           });
  }

  absl::Status FindContinuedLogs(Entry& entry) {
    if (IsKnownByStamp(entry)) return absl::OkStatus();
    LogFile& file = *entry.file;
    std::vector<const KnownLog*>& logs = entry.continued;
    std::set<uint64_t> offsets;
    for (const KnownLog* log : known_.WithKeyOf(file.head)) {
      if (HasHeadOf(file, *log) && MayContinue(file, *log, options_.roots) &&
          !HasOnlyInodeOf(file, *log)) {
        logs.push_back(log);
        offsets.insert(log->state.offset);
      }
    }
    if (logs.empty() && IsBinaryLog(file.head)) {
      return About(file.input->Source(),
                   absl::InvalidArgumentError("left out, as it is not text"));
    }
    RETURN_IF_ERROR(reader_.LoadWindows(file, std::move(offsets)));
    // Its whole lines are kept all the same.
    if (!file.cut_short.ok() && !file.has_plain_twin) {
      RETURN_IF_ERROR(options_.failed(file.cut_short));
    }
    std::erase_if(logs, [&](const KnownLog* log) {
      return !file.HasWindow(log->state.offset, log->state.window_hash) ||
             RepeatsFinishedLog(file, *log);
    });
    std::ranges::stable_sort(logs, std::greater(), [](const KnownLog* log) {
      return std::tuple(log->state.offset, !log->state.rotated,
                        log->member.mtime);
    });
    return options_.checksum ? KeepEqualLogs(entry) : absl::OkStatus();
  }

  absl::Status KeepEqualLogs(Entry& entry) {
    std::vector<const KnownLog*> equal;
    for (const KnownLog* log : entry.continued) {
      ASSIGN_OR_RETURN(
          const CommonLogPrefix common,
          FindCommonPrefix(reader_, *entry.file, *options_.archive, *log));
      if (common.member_damaged) damaged_.insert(log);
      if (common.whole_member || common.member_damaged) equal.push_back(log);
    }
    if (equal.empty() && !entry.continued.empty()) {
      options_.notice(
          About(entry.file->input->Source(),
                absl::AbortedError("no longer begins with the lines of " +
                                   entry.continued[0]->member.path)));
    }
    entry.continued = std::move(equal);
    return absl::OkStatus();
  }

  // Gives each open file one of the longest unclaimed logs that it continues.
  void ClaimIf(
      const std::function<bool(const LogFile&, const KnownLog&)>& fits) {
    for (Entry& entry : entries_) {
      if (entry.role != Entry::kOpen) continue;
      uint64_t longest = 0;
      for (const KnownLog* log : entry.continued) {
        if (claimed_.contains(log)) continue;
        if (log->state.offset < longest) break;
        longest = log->state.offset;
        if (!fits(*entry.file, *log)) continue;
        claimed_[log] = entry.file;
        entry.log = log;
        entry.role = Entry::kOriginal;
        break;
      }
    }
  }

  absl::Status FindCopiesAmongFiles() {
    std::vector<Entry*> longest_first;
    for (Entry& entry : entries_) {
      if (entry.role == Entry::kOpen || entry.role == Entry::kOriginal) {
        longest_first.push_back(&entry);
      }
    }
    std::ranges::stable_sort(longest_first, std::greater(), [](const Entry* e) {
      return std::tuple(e->file->end, e->role == Entry::kOriginal,
                        !e->file->rotated, !e->continued.empty(),
                        !e->file->compression);
    });
    // A head is followed by those that begin with it.
    std::multimap<std::string_view, Entry*> by_head;
    std::map<std::string_view, std::set<uint64_t>> ends_by_head;
    for (const Entry* entry : longest_first) {
      ends_by_head[entry->file->head].insert(entry->file->end.value_or(0));
    }
    for (Entry* entry : longest_first) {
      const LogFile& file = *entry->file;
      for (auto other = by_head.lower_bound(file.head);
           entry->role == Entry::kOpen && other != by_head.end() &&
           other->first.starts_with(file.head);
           ++other) {
        RETURN_IF_ERROR(
            MarkIfCopy(*entry, *other->second, ends_by_head[file.head]));
      }
      if (entry->role != Entry::kCopy) by_head.emplace(file.head, entry);
    }
    return absl::OkStatus();
  }

  // `ends` has the end of `entry`, and others that may be asked for later.
  absl::Status MarkIfCopy(Entry& entry, Entry& other,
                          const std::set<uint64_t>& ends) {
    LogFile& file = *entry.file;
    if (other.role == Entry::kLeftOut || !IsCopyOf(file, *other.file)) {
      return absl::OkStatus();
    }
    const uint64_t end = file.end.value_or(0);
    if (!other.file->window_hashes.contains(end)) {
      RETURN_IF_ERROR(
          LeaveOutIfFailed(other, reader_.LoadWindows(*other.file, ends)));
    }
    if (other.file->HasWindow(end, file.window_hashes[end])) {
      entry.role = Entry::kCopy;
      entry.original = &other;
    }
    return absl::OkStatus();
  }

  // Those that may begin with the same lines, latest first.
  std::vector<const KnownLog*> LogsThatBeginLike(const LogFile& file) const {
    if (file.head.size() < kLogKeyBytes) {
      return known_.Named(FileNameIn(file.name.source));
    }
    std::vector<const KnownLog*> logs = known_.WithKeyOf(file.head);
    std::ranges::stable_sort(logs, std::greater(), [](const KnownLog* log) {
      return log->member.mtime;
    });
    return logs;
  }

  bool IsContinued(const KnownLog* log) const {
    return std::ranges::any_of(entries_, [log](const Entry& entry) {
      return std::ranges::count(entry.continued, log) > 0;
    });
  }

  // A log that was collected between its copying and its truncation has more
  // than the copy. The copy must not then continue a log that is only a header.
  absl::Status FindTruncatedOriginal(Entry& entry) {
    const LogFile& file = *entry.file;
    if (!file.rotated || entry.continued.empty() ||
        file.end == entry.continued[0]->state.offset) {
      return absl::OkStatus();
    }
    for (const KnownLog* log : LogsThatBeginLike(file)) {
      if (log->state.rotated || IsContinued(log) ||
          !MayBeStartOf(file, *log, /*finished=*/true)) {
        continue;
      }
      ASSIGN_OR_RETURN(
          const CommonLogPrefix common,
          FindCommonPrefix(reader_, file, *options_.archive, *log));
      if (MarkIfWithin(entry, *log, common)) break;
    }
    return absl::OkStatus();
  }

  static bool MarkIfWithin(Entry& entry, const KnownLog& log,
                           const CommonLogPrefix& common) {
    if (!common.whole_file || entry.file->end <= log.state.start) return false;
    entry.role = Entry::kCopy;
    entry.log = &log;
    return true;
  }

  // A file that continues no log may be an earlier copy of one. Or a crash may
  // have taken the end of a log, which has then been written to again.
  absl::Status CompareWithMembers(Entry& entry) {
    const LogFile& file = *entry.file;
    size_t compared = 0;
    for (const KnownLog* log : LogsThatBeginLike(file)) {
      const auto claim = claimed_.find(log);
      const bool missing = claim == claimed_.end();
      const bool finished = missing ? log->state.rotated
                                    : claim->second->rotated ||
                                          AreBothDated(file, *claim->second);
      const bool may_be_copy = MayBeStartOf(file, *log, finished);
      const bool may_have_crashed =
          missing && !finished && file.name.source == log->source;
      if (!may_be_copy && !may_have_crashed) continue;
      if (++compared > kMostComparedLogs) break;
      ASSIGN_OR_RETURN(
          const CommonLogPrefix common,
          FindCommonPrefix(reader_, file, *options_.archive, *log));
      if (MarkIfWithin(entry, *log, common)) return absl::OkStatus();
      if (may_have_crashed && (common.at_nuls || common.spans_time)) {
        entry.start = std::max(entry.start, common.file_offset);
      }
    }
    entry.role = Entry::kOriginal;
    return absl::OkStatus();
  }

  std::vector<LogMatch> Matches() const {
    std::vector<LogMatch> matches;
    std::map<const void*, size_t> places;  // By known log, or else by entry.
    for (const Entry& entry : entries_) {
      const Entry& first = entry.original ? *entry.original : entry;
      if (entry.role == Entry::kLeftOut || first.role == Entry::kLeftOut) {
        continue;
      }
      const void* const key = first.log;
      const auto [place, is_new] =
          places.try_emplace(key ? key : &first, matches.size());
      if (is_new) matches.push_back({.known = first.log});
      LogMatch& match = matches[place->second];
      if (entry.role == Entry::kCopy) {
        match.copies.push_back(entry.file);
        continue;
      }
      match.file = entry.file;
      match.start = entry.start;
      match.damaged = damaged_.contains(entry.log);
    }
    return matches;
  }

  const KnownLogs& known_;
  LogReader& reader_;
  const LogMatchOptions& options_;
  std::vector<Entry> entries_;
  std::map<const KnownLog*, const LogFile*> claimed_;
  std::set<const KnownLog*> damaged_;
};

}  // namespace

absl::StatusOr<std::vector<LogMatch>> MatchLogs(
    std::deque<LogFile>& files, const KnownLogs& known, LogReader& reader,
    const LogMatchOptions& options) {
  return LogMatcher(known, reader, options).Run(files);
}

}  // namespace tally
