#include "lib/files/collect/log_file.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <string_view>
#include <utility>

#include "format/bytes.h"
#include "format/record.h"
#include "lib/files/collect/log_state.h"
#include "lib/files/common/streams.h"
#include "lib/support/base/descriptor.h"

namespace tally {
namespace {

// A file's bytes as they are on disk. A file may be truncated and written again
// between any two reads, so after each it checks that some earlier bytes are
// still there: at first the head, and then the end of the read before.
class CheckedFileBytes final : public Content {
 public:
  CheckedFileBytes(const InputTree& tree, const LogFile& file, Descriptor fd,
                   uint64_t offset)
      : tree_(tree),
        file_(file),
        path_(file.input->Source()),
        fd_(std::move(fd)),
        bytes_(fd_.get(), path_, file.status.st_size,
               file.status.st_blocks < file.status.st_size / S_BLKSIZE
                   ? FileContent::Holes::kSeek
                   : FileContent::Holes::kNone) {
    bytes_.StartAt(offset);
    if (file.compression) return;
    anchor_ = file.head;
    anchor_offset_ = file.leading_nuls;
  }

  absl::StatusOr<Stretch> Next() override {
    RETURN_IF_ERROR(tree_.CheckCancelled());
    ASSIGN_OR_RETURN(const Stretch next, bytes_.Next());
    ended_ = next.end();
    if (ended_ && std::cmp_less(bytes_.position(), file_.status.st_size)) {
      return LogChanged(file_);
    }
    std::string now(anchor_.size(), '\0');
    const ssize_t got = TEMP_FAILURE_RETRY(
        pread(fd_.get(), now.data(), now.size(), anchor_offset_));
    if (got < 0) return SystemError(path_, errno);
    now.resize(got);
    if (now != anchor_) return LogChanged(file_);
    if (const size_t end = next.bytes.find_last_not_of('\0') + 1; end > 0) {
      const size_t begin = end - std::min(end, kLogHeadBytes);
      anchor_ = next.bytes.substr(begin, end - begin);
      anchor_offset_ = bytes_.position() - next.bytes.size() + begin;
    }
    return next;
  }

  bool ended() const { return ended_; }

 private:
  const InputTree& tree_;
  const LogFile& file_;
  const std::string path_;
  const Descriptor fd_;
  FileContent bytes_;
  std::string anchor_;
  uint64_t anchor_offset_ = 0;
  bool ended_ = false;
};

// A compressed file's plain bytes from an offset. Fails with OutOfRange if the
// file stops too soon, in which case those that were given are right.
class PlainLogBytes final : public Content {
 public:
  static absl::StatusOr<std::unique_ptr<Content>> Open(const InputTree& tree,
                                                       const LogFile& file,
                                                       Compression compression,
                                                       Descriptor fd,
                                                       uint64_t offset) {
    auto bytes =
        std::make_unique<PlainLogBytes>(tree, file, std::move(fd), offset);
    auto plain = tree.options().decompressor(compression, bytes->disk_,
                                             file.input->Source());
    RETURN_IF_ERROR(bytes->Classified(plain.status()));
    bytes->plain_ = *std::move(plain);
    return bytes;
  }

  PlainLogBytes(const InputTree& tree, const LogFile& file, Descriptor fd,
                uint64_t offset)
      : disk_(tree, file, std::move(fd), 0), to_skip_(offset) {}

  absl::StatusOr<Stretch> Next() override {
    while (true) {
      absl::StatusOr<Stretch> next = plain_->Next();
      RETURN_IF_ERROR(Classified(next.status()));
      if (next->end()) return next;
      const size_t skipped = std::min<uint64_t>(to_skip_, next->bytes.size());
      to_skip_ -= skipped;
      next->bytes.remove_prefix(skipped);
      if (!next->end()) return next;
    }
  }

 private:
  absl::Status Classified(const absl::Status& status) const {
    return absl::IsDataLoss(status) && disk_.ended()
               ? absl::OutOfRangeError(status.message())
               : status;
  }

  CheckedFileBytes disk_;
  std::unique_ptr<Content> plain_;
  uint64_t to_skip_;
};

absl::Status ReadLogHead(Content& bytes, LogFile& file) {
  std::string head;
  uint64_t leading_nuls = 0;
  while (head.size() < kLogHeadBytes) {
    absl::StatusOr<Stretch> next = bytes.Next();
    if (absl::IsOutOfRange(next.status()) && !head.empty()) break;
    RETURN_IF_ERROR(next.status());
    if (next->end()) break;
    if (head.empty()) {
      const size_t nuls =
          std::min(next->bytes.find_first_not_of('\0'), next->bytes.size());
      leading_nuls += nuls + std::exchange(next->hole, 0);
      next->bytes.remove_prefix(nuls);
    }
    const size_t wanted = kLogHeadBytes - head.size();
    head.append(next->bytes.substr(0, wanted))
        .append(std::min<uint64_t>(next->hole, wanted), '\0');
  }
  file.head = std::move(head);
  file.leading_nuls = leading_nuls;
  return absl::OkStatus();
}

}  // namespace

absl::Status LogChanged(const LogFile& file) {
  return About(file.input->Source(),
               absl::AbortedError("was rotated as it was read"));
}

Time LogFile::mtime() const {
  return {status.st_mtim.tv_sec, static_cast<uint32_t>(status.st_mtim.tv_nsec)};
}

uint64_t LogFile::stamp() const {
  const FileStamp own = FileStamp::Of(status);
  std::string fields;
  format::PutFixed<uint64_t>(status.st_ino, fields);
  format::PutFixed(own.size, fields);
  format::PutFixed(own.mtime, fields);
  return format::Checksum(fields + head);
}

bool LogFile::is_short() const { return head.size() < kLogHeadBytes; }

bool LogFile::HasWindow(uint64_t offset, uint64_t hash) const {
  const auto window = window_hashes.find(offset);
  return window != window_hashes.end() && window->second == hash;
}

absl::Status LogReader::Examine(LogFile& file) {
  ASSIGN_OR_RETURN(Descriptor fd, tree_.OpenDescriptor(resolver_, *file.input));
  if (fstat(fd.get(), &file.status) != 0) {
    return SystemError(file.input->Source(), errno);
  }
  if (FileId::Of(file.status) != file.input->id ||
      !S_ISREG(file.status.st_mode)) {
    return LogChanged(file);
  }
  CheckedFileBytes disk(tree_, file, std::move(fd), 0);
  RETURN_IF_ERROR(ReadLogHead(disk, file));
  if (file.leading_nuls == 0) file.compression = CompressionOf(file.head);
  if (!file.compression) {
    file.end = file.status.st_size;
    return absl::OkStatus();
  }
  file.head.clear();
  ASSIGN_OR_RETURN(const auto plain, OpenBytes(file, 0));
  return ReadLogHead(*plain, file);
}

absl::StatusOr<std::unique_ptr<Content>> LogReader::OpenBytes(
    const LogFile& file, uint64_t offset) {
  ASSIGN_OR_RETURN(Descriptor fd, tree_.OpenDescriptor(resolver_, *file.input));
  struct stat now;
  if (fstat(fd.get(), &now) != 0) {
    return SystemError(file.input->Source(), errno);
  }
  if (FileId::Of(now) != FileId::Of(file.status) ||
      now.st_size < file.status.st_size ||
      (file.compression &&
       FileStamp::Of(now).mtime != FileStamp::Of(file.status).mtime)) {
    return LogChanged(file);
  }
  if (file.compression) {
    return PlainLogBytes::Open(tree_, file, *file.compression, std::move(fd),
                               offset);
  }
  return std::make_unique<CheckedFileBytes>(tree_, file, std::move(fd), offset);
}

absl::StatusOr<OpenLog> LogReader::OpenLines(const LogFile& file,
                                             LogLines::Options options) {
  options.window_bytes = std::min<uint64_t>(options.offset, kLogWindowBytes);
  if (file.leading_nuls == 0) options.encoding = EncodingOfLog(file.head);
  OpenLog log;
  ASSIGN_OR_RETURN(log.bytes,
                   OpenBytes(file, options.offset - options.window_bytes));
  log.lines = std::make_unique<LogLines>(*log.bytes, std::move(options));
  log.lines->Start();
  RETURN_IF_ERROR(log.lines->status());
  return log;
}

absl::Status LogReader::LoadWindows(LogFile& file, std::set<uint64_t> offsets) {
  if (file.end) offsets.insert(*file.end);
  std::erase_if(offsets, [&](uint64_t offset) {
    return offset > file.end.value_or(offset) ||
           file.window_hashes.contains(offset);
  });
  if (file.end && offsets.empty()) return absl::OkStatus();
  if (file.compression) return ScanWindows(file, offsets);
  for (const uint64_t offset : offsets) {
    ASSIGN_OR_RETURN(const OpenLog log, OpenLines(file, {.offset = offset}));
    file.window_hashes[offset] = log.lines->window_hash();
  }
  return absl::OkStatus();
}

// Reads to the end, so that nothing is stored of a file whose checksum is
// wrong.
absl::Status LogReader::ScanWindows(LogFile& file,
                                    const std::set<uint64_t>& offsets) {
  ASSIGN_OR_RETURN(const auto bytes, OpenBytes(file, 0));
  std::string recent;
  uint64_t position = 0;
  const auto hash_window = [&](uint64_t offset) {
    const size_t end = recent.size() - (position - offset);
    const size_t size = std::min(end, kLogWindowBytes);
    file.window_hashes[offset] =
        format::Checksum(std::string_view(recent).substr(end - size, size));
  };
  for (auto offset = offsets.begin();;) {
    const absl::StatusOr<Stretch> next = bytes->Next();
    if (absl::IsOutOfRange(next.status())) {
      file.cut_short = next.status();
      break;
    }
    RETURN_IF_ERROR(next.status());
    if (next->end()) break;
    recent.erase(0, recent.size() - std::min(recent.size(), kLogWindowBytes));
    recent += next->bytes;
    position += next->bytes.size();
    for (; offset != offsets.end() && *offset <= position; ++offset) {
      hash_window(*offset);
    }
  }
  hash_window(position);
  file.end = position;
  return absl::OkStatus();
}

}  // namespace tally
