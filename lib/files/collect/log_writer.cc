#include "lib/files/collect/log_writer.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <ctime>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "format/record.h"
#include "format/timestamp.h"
#include "lib/files/collect/fold_logs.h"
#include "lib/files/common/streams.h"
#include "lib/store/read/contents.h"
#include "lib/store/read/traits.h"
#include "lib/support/base/calendar.h"

namespace tally {
namespace {

// Gives the last extent what Writer::Append needs.
Member WithLastExtentDescribed(Member member, const LogState& state) {
  if (member.extents.empty()) return member;
  uint64_t earlier = 0;
  for (const Extent& extent : member.extents) earlier += extent.newlines;
  member.extents.back().newlines = state.newlines - earlier;
  member.extents.back().ends_line = state.ends_line;
  return member;
}

// In seconds since 1970. It depends on no time zone, as it becomes a name.
int64_t BeginningOfLog(const LogFile& file) {
  const int64_t mtime = file.mtime().seconds;
  std::string_view head = file.head;
  const std::optional<format::Timestamp> first = format::TakeTimestamp(head);
  if (!first) return mtime;
  return absl::ToUnixSeconds(
      Calendar(absl::UTCTimeZone(), std::nullopt, mtime).TimeOf(*first));
}

void RecordLogHead(const LogFile& file, LogState& state) {
  const std::string_view head = std::string_view(file.head).substr(
      0, state.offset - std::min(state.offset, file.leading_nuls));
  state.head_bytes = head.size();
  state.key_hash = LogKeyHash(head);
  state.head_hash = format::Checksum(head);
}

// The stamps of the files that need not be read again. `complete` is whether
// the match's own file has been read to its end.
std::vector<uint64_t> StampsOf(const LogMatch& match, const LogState& state,
                               bool complete) {
  std::vector<uint64_t> stamps;
  if (complete && match.file->compression)
    stamps.push_back(match.file->stamp());
  for (const LogFile* copy : match.copies) {
    if (copy->rotated && copy->cut_short.ok() && copy->end <= state.offset) {
      stamps.push_back(copy->stamp());
    }
  }
  std::ranges::sort(stamps);
  // Those of files that have gone are dropped only along with another change.
  return std::ranges::includes(state.stamps, stamps) ? state.stamps : stamps;
}

absl::Status NulsLeftOut(std::string_view name) {
  return About(name, absl::AbortedError("NUL bytes are left out of its lines"));
}

}  // namespace

absl::Status LogWriter::RefuseConflicts(const std::string& path) const {
  for (size_t slash = path.find('/'); slash != std::string::npos;
       slash = path.find('/', slash + 1)) {
    ASSIGN_OR_RETURN(const auto above, writer_.Find(path.substr(0, slash)));
    if (above && above->type != MemberType::kDirectory) {
      return absl::FailedPreconditionError(
          absl::StrCat(path, ": cannot go below the member ", above->path));
    }
  }
  if (writer_.base() == nullptr) return absl::OkStatus();
  return writer_.base()->catalog().ForEach(path + '/', [&](const Member&) {
    return absl::FailedPreconditionError(path +
                                         ": is a directory in the archive");
  });
}

absl::StatusOr<LogWriter::Log> LogWriter::NewLog(const LogMatch& match) const {
  const LogFile& file = *match.file;
  const std::string& prefix = tree_.files().prefix;
  const int64_t began = BeginningOfLog(file);
  Log log;
  for (int number = 1;; ++number) {
    log.member.path = LogMemberPath(file.name.source, began, number);
    ASSIGN_OR_RETURN(const auto taken, writer_.Find(log.member.path));
    if (!taken) break;
  }
  RETURN_IF_ERROR(RefuseConflicts(log.member.path));
  log.member.extras = file.input->member.extras;
  log.state = {.began_unmarked = file.name.source == file.input->member.path,
               .name_bytes = log.member.path.size() -
                             (prefix.empty() ? 0 : prefix.size() + 1),
               .start = match.start,
               .offset = match.start};
  return log;
}

absl::StatusOr<bool> LogWriter::AppendLines(LogLines& lines, Log& log) {
  PeekableContent text(lines);
  ASSIGN_OR_RETURN(const std::string_view first, text.Head());
  if (first.empty()) return false;
  if (!std::exchange(folded_, true)) {
    RETURN_IF_ERROR(
        FoldLogs(known_, incoming_ > 0 ? incoming_ : first.size(), writer_));
  }
  const auto take_extents = [&]() -> absl::Status {
    ASSIGN_OR_RETURN(const auto now, writer_.Find(log.member.path));
    if (!now) return absl::InternalError("a log's member is missing");
    log.member.extents = now->extents;
    log.member.size = now->size;
    log.member.encoding = now->encoding;
    log.member.binary = now->binary;
    return absl::OkStatus();
  };
  if (log.member.size > 0) RETURN_IF_ERROR(take_extents());
  RETURN_IF_ERROR(
      writer_.Append(WithLastExtentDescribed(log.member, log.state), text));
  RETURN_IF_ERROR(take_extents());
  log.state.size = log.member.size;
  log.state.newlines += lines.newlines();
  log.state.ends_line = lines.ends_line();
  return true;
}

absl::Status LogWriter::Save(Log log) {
  // Folding may have given it other extents.
  ASSIGN_OR_RETURN(const auto now, writer_.Find(log.member.path));
  if (now) log.member.extents = now->extents;
  SetLogState(log.state, log.member);
  MemoryContent nothing({});
  return writer_.Append(
      WithLastExtentDescribed(std::move(log.member), log.state), nothing);
}

absl::Status LogWriter::AppendFile(const LogMatch& match, Log& log) {
  const LogFile& file = *match.file;
  LogState& state = log.state;
  const bool rotated =
      file.cut_short.ok() &&
      (file.rotated || (state.began_unmarked && match.known != nullptr &&
                        FileNameIn(file.input->member.path) !=
                            FileNameIn(match.known->source)));
  bool has_nuls = false;
  const auto open =
      reader_.OpenLines(file, {.offset = state.offset,
                               .in_line = state.size > 0 && !state.ends_line,
                               .last_line = rotated ? LogLines::LastLine::kTake
                                                    : LogLines::LastLine::kWait,
                               .after_nuls = [&](uint64_t text, uint64_t) {
                                 // Those at the start are what truncating a
                                 // file can leave.
                                 has_nuls |= state.size + text > 0;
                               }});
  if (!open.ok() ||
      (state.size > 0 && open->lines->window_hash() != state.window_hash)) {
    return failed_(open.ok() ? LogChanged(file) : open.status());
  }
  LogLines& lines = *open->lines;
  tree_.SetMetadata(file.status, log.member);
  ASSIGN_OR_RETURN(const bool grew, AppendLines(lines, log));
  if (grew) {
    state.offset = lines.offset();
    state.window_hash = lines.window_hash();
    RecordLogHead(file, state);
    if (has_nuls) notice_(NulsLeftOut(file.input->Source()));
  }
  state.inode = file.status.st_ino;
  state.rotated = rotated;
  state.stamps = StampsOf(match, state, lines.status().ok());
  // A file that is cut short has been reported.
  const absl::Status& status = lines.status();
  return status.ok() || absl::IsOutOfRange(status) ? absl::OkStatus()
                                                   : failed_(status);
}

absl::Status LogWriter::Put(const LogMatch& match) {
  Log log;
  if (match.known == nullptr) {
    ASSIGN_OR_RETURN(log, NewLog(match));
  } else {
    log = {match.known->member, match.known->state};
  }
  if (match.damaged) {
    log.member.extents.clear();
    log.member.size = log.state.size = log.state.newlines = 0;
    log.state.offset = log.state.start;
  }
  if (match.file != nullptr) {
    RETURN_IF_ERROR(AppendFile(match, log));
  } else {
    log.state.stamps = StampsOf(match, log.state, /*complete=*/false);
  }
  const bool unchanged = match.known != nullptr && !match.damaged &&
                         log.state == match.known->state;
  if (unchanged || log.member.size == 0) return absl::OkStatus();
  return Save(std::move(log));
}

absl::StatusOr<LogWriter::Log> LogWriter::StreamLog(
    const std::string& path) const {
  RETURN_IF_ERROR(RefuseConflicts(path));
  ASSIGN_OR_RETURN(std::optional<Member> old, writer_.Find(path));
  Log log = {.member = {.path = path}, .state = {.from_stream = true}};
  struct stat status = {};
  status.st_mode = old ? old->mode : 0644;
  status.st_uid = geteuid();
  status.st_gid = getegid();
  std::timespec_get(&status.st_mtim, TIME_UTC);
  if (old) log.member = *old;
  log.member.link_group = 0;
  tree_.SetMetadata(status, log.member);
  if (!old) return log;

  const std::optional<LogState> state = LogStateOf(*old);
  if (old->type != MemberType::kFile || old->binary ||
      old->encoding != Encoding::kBytes || (state && !state->from_stream)) {
    return absl::FailedPreconditionError(
        path + ": is a member that lines cannot be added to");
  }
  if (state) log.state = *state;
  if (state || old->size == 0) return log;
  // It was stored in another way, and a catalog does not count its last lines.
  const uint64_t length = old->extents.back().length;
  ASSIGN_OR_RETURN(
      const std::string last,
      ReadRange(*writer_.base(), *old, old->size - length, length));
  log.state.newlines = TextTraits::OfPiece(last).newlines;
  for (const Extent& extent : old->extents)
    log.state.newlines += extent.newlines;
  log.state.ends_line = last.back() == '\n';
  return log;
}

absl::Status LogWriter::PutStream(Stream& stream, const std::string& path) {
  // A bad name fails before the wait for the first bytes.
  ASSIGN_OR_RETURN(Log log, StreamLog(path));
  StreamContent raw(stream);
  PeekableContent bytes(raw);
  ASSIGN_OR_RETURN(const std::string_view head, bytes.Head());
  std::unique_ptr<Content> plain;
  if (const std::optional<Compression> compression = CompressionOf(head)) {
    ASSIGN_OR_RETURN(plain, tree_.options().decompressor(*compression, bytes,
                                                         stream.name()));
  } else if (EncodingOfLog(head) != Encoding::kBytes) {
    return absl::InvalidArgumentError(stream.name() +
                                      ": is UTF-16, which cannot be appended");
  }
  bool has_nuls = false;
  LogLines lines(
      plain ? *plain : bytes,
      {.lead = log.member.size > 0 && !log.state.ends_line ? "\n" : "",
       .last_line = LogLines::LastLine::kEnd,
       .after_nuls = [&](uint64_t, uint64_t) { has_nuls = true; }});
  ASSIGN_OR_RETURN(const bool grew, AppendLines(lines, log));
  RETURN_IF_ERROR(lines.status());
  if (has_nuls) notice_(NulsLeftOut(stream.name()));
  return grew ? Save(std::move(log)) : absl::OkStatus();
}

}  // namespace tally
