#include "lib/files/collect/known_logs.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "lib/files/common/rotated_name.h"

namespace tally {
namespace {

// Undoes LogMemberPath.
std::string_view SourceOfLogPath(std::string_view path) {
  if (!path.ends_with('Z')) path = path.substr(0, path.rfind('.'));
  return path.substr(0, path.rfind('.'));
}

}  // namespace

std::string LogMemberPath(std::string_view source, int64_t seconds,
                          int number) {
  // Without colons, which end a path in the output of grep.
  std::string path = absl::StrCat(
      ToAbsl(source),
      absl::FormatTime(".%Y-%m-%dT%H%M%SZ", absl::FromUnixSeconds(seconds),
                       absl::UTCTimeZone()));
  if (number > 1) absl::StrAppend(&path, ".", number);
  return path;
}

absl::StatusOr<KnownLogs> KnownLogs::Read(const Archive* archive,
                                          std::string_view prefix) {
  KnownLogs known;
  if (archive == nullptr) return known;
  const std::string below = prefix.empty() ? "" : std::string(prefix) + '/';
  RETURN_IF_ERROR(archive->catalog().ForEach("", [&](Member member) {
    known.Add(std::move(member), below);
    return absl::OkStatus();
  }));
  for (auto& [name, logs] : known.by_name_) {
    std::ranges::stable_sort(
        logs, {}, [](const KnownLog* log) { return log->member.mtime; });
    std::ranges::reverse(logs);
  }
  return known;
}

void KnownLogs::Add(Member member, std::string_view prefix) {
  std::optional<LogState> state = LogStateOf(member);
  if (!state) {
    for (const Extent& extent : member.extents) {
      if (!extent.hole) other_segments_.insert(extent.piece.segment);
    }
    return;
  }
  std::string source(SourceOfLogPath(member.path));
  const KnownLog& log = logs_.emplace_back(
      KnownLog{std::move(member), *std::move(state), std::move(source)});
  if (log.state.from_stream || !log.member.path.starts_with(prefix) ||
      log.member.path.size() != prefix.size() + log.state.name_bytes) {
    return;
  }
  by_key_[log.state.key_hash].push_back(&log);
  for (const uint64_t stamp : log.state.stamps) by_stamp_[stamp] = &log;
  by_name_[std::string(FileNameIn(log.source))].push_back(&log);
}

std::vector<const KnownLog*> KnownLogs::WithKeyOf(std::string_view head) const {
  List found;
  for (size_t size = 1; size <= std::min(head.size(), kLogKeyBytes); ++size) {
    const auto logs = by_key_.find(LogKeyHash(head.substr(0, size)));
    if (logs == by_key_.end()) continue;
    found.insert(found.end(), logs->second.begin(), logs->second.end());
  }
  return found;
}

const KnownLog* KnownLogs::WithStamp(uint64_t stamp) const {
  const auto log = by_stamp_.find(stamp);
  return log == by_stamp_.end() ? nullptr : log->second;
}

const std::vector<const KnownLog*>& KnownLogs::Named(
    std::string_view file_name) const {
  static const List none;
  const auto logs = by_name_.find(ToAbsl(file_name));
  return logs == by_name_.end() ? none : logs->second;
}

}  // namespace tally
