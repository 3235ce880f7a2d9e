#include "lib/files/collect/log_evidence.h"

#include <algorithm>
#include <cstdint>
#include <string_view>

#include "absl/strings/ascii.h"
#include "format/timestamp.h"
#include "lib/files/common/compression.h"
#include "lib/files/common/rotated_name.h"

namespace tally {
namespace {

// Rotated files that were last written so far apart are not one file in two
// stages of its rotation.
constexpr uint64_t kLeastRotationSeconds = 60;

// Whether rotation or a user could have made `file` from a log of `source`.
bool MayComeFrom(const LogFile& file, std::string_view source) {
  const std::string_view path = file.input->member.path;
  if (file.name.source == source) return true;
  if (DirectoryIn(path) == DirectoryIn(source)) {
    return !file.is_short() ||
           (path.starts_with(source) && path.size() > source.size() &&
            !absl::ascii_isalnum(path[source.size()]));
  }
  // As in a directory that is kept for old logs.
  return file.rotated && !file.source_live &&
         FileNameIn(file.name.source) == FileNameIn(source);
}

bool WasRotatedApart(const LogFile& file, Time mtime) {
  const auto [early, late] = std::minmax({file.mtime().seconds, mtime.seconds});
  return file.name.mark != RotatedName::Mark::kNone && !file.has_plain_twin &&
         static_cast<uint64_t>(late) - static_cast<uint64_t>(early) >=
             kLeastRotationSeconds;
}

// Whether a file that may recur is a log of its own, beside a finished one of
// `source` that was last written at `mtime`.
bool IsOtherGeneration(const LogFile& file, std::string_view source,
                       Time mtime) {
  if (!file.cut_short.ok()) return false;
  // Moving a file keeps its time, and two hosts may write in the same second.
  if (DirectoryIn(file.name.source) != DirectoryIn(source)) {
    return !file.has_plain_twin && file.mtime() != mtime;
  }
  return file.name.source == source &&
         (!file.rotated || WasRotatedApart(file, mtime));
}

bool LiesUnder(std::string_view path, std::string_view root) {
  return root.empty() || path == root ||
         (path.starts_with(root) && path[root.size()] == '/');
}

}  // namespace

bool MayRecur(const LogFile& file) {
  std::string_view head = file.head;
  return file.is_short() || !format::TakeTimestamp(head);
}

bool IsOwnFileOf(const LogFile& file, const KnownLog& log) {
  return file.name.source == log.source ||
         file.status.st_ino == log.state.inode;
}

bool WasRenamedFrom(const LogFile& file, const KnownLog& log) {
  const LogState& state = log.state;
  // Inodes are used again, by a copy or a ".gz" that has only the same header.
  if (!file.rotated || file.has_plain_twin ||
      file.status.st_ino != state.inode) {
    return false;
  }
  return file.is_short() ||
         (!state.is_short() && (!state.rotated || file.end == state.offset) &&
          MayRecur(file));
}

bool MayContinue(const LogFile& file, const KnownLog& log,
                 std::span<const std::string> roots) {
  const LogState& state = log.state;
  if (file.status.st_ino == state.inode) return true;
  if (state.rotated && !file.rotated && file.mtime() != log.member.mtime &&
      (state.is_short() || MayRecur(file))) {
    return false;
  }
  if (!state.is_short() || MayComeFrom(file, log.source)) return true;
  // Under any name, if the log has gone from where it would have been found.
  return !state.rotated && (file.rotated || state.newlines > 1) &&
         std::ranges::any_of(roots, [&](const std::string& root) {
           return LiesUnder(log.source, root);
         });
}

bool RepeatsFinishedLog(const LogFile& file, const KnownLog& log) {
  return file.is_short() && file.rotated && file.cut_short.ok() &&
         log.state.rotated && file.end == log.state.offset &&
         WasRotatedApart(file, log.member.mtime);
}

bool AreBothDated(const LogFile& a, const LogFile& b) {
  return a.name.mark == RotatedName::Mark::kDate && b.name.mark == a.name.mark;
}

bool IsCopyOf(const LogFile& file, const LogFile& original) {
  const std::string& source = original.name.source;
  if (!MayComeFrom(file, source)) return false;
  if (!MayRecur(file) || PlainName(file.input->member.path) ==
                             PlainName(original.input->member.path)) {
    return true;
  }
  if (original.rotated || AreBothDated(file, original)) {
    return !IsOtherGeneration(file, source, original.mtime());
  }
  // An original that was written after the copy, and is no longer, was emptied.
  return (file.rotated || file.name.source != source) &&
         (file.end < original.end || original.mtime() <= file.mtime());
}

bool MayBeCopyOf(const LogFile& file, const KnownLog& log, bool finished) {
  return MayComeFrom(file, log.source) &&
         (!finished || !MayRecur(file) ||
          !IsOtherGeneration(file, log.source, log.member.mtime));
}

}  // namespace tally
