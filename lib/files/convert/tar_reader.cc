#include "lib/files/convert/tar_reader.h"

#include <sys/stat.h>

#include <memory>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/files/convert/foreign_reader.h"
#include "lib/files/convert/hint.h"
#include "lib/files/convert/pax_header.h"
#include "lib/files/convert/tar_headers.h"

namespace tally {
namespace {

constexpr uint64_t kEndMarkBytes = 2 * kTarBlockBytes;

// libarchive reads the entries. This reads what lies between them.
class TarReader {
 public:
  TarReader(Lookahead& tar, const std::string& name, StreamEnd end,
            const Listener& listener, const EntryVisitor& visit)
      : tar_(tar), name_(name), end_(end), listener_(listener), visit_(visit) {}

  absl::Status Read() {
    for (bool another = true; another;) {
      RETURN_IF_ERROR(ReadEntries());
      ASSIGN_OR_RETURN(another, ReadEndMark());
    }
    return absl::OkStatus();
  }

 private:
  absl::Status ReadEntries() {
    const uint64_t start = position_;
    global_.clear();
    ASSIGN_OR_RETURN(bool at_entry, PeekHeaders());
    if (!at_entry) return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto reader, ForeignReader::OpenTar(tar_, name_));
    EntryTranslator translator(reader->library(), listener_.warning);
    while (at_entry) {
      RETURN_IF_ERROR(ReadEntry(*reader, translator));
      ASSIGN_OR_RETURN(const uint64_t used, reader->SkipEntry());
      position_ = start + used;
      ASSIGN_OR_RETURN(at_entry, PeekHeaders());
    }
    return absl::OkStatus();
  }

  // Tells whether an entry follows. If none does, moves to the end mark.
  absl::StatusOr<bool> PeekHeaders() {
    ASSIGN_OR_RETURN(TarHeaders headers, PeekTarHeaders(tar_, position_));
    if (headers.continues_volume) {
      return WithHint(ImportHint::Cause::kTarVolume, name_,
                      absl::InvalidArgumentError("continues another volume"));
    }
    for (const char* keyword : {"mtime", "uid", "gid", "uname", "gname"}) {
      auto record = headers.global.extract(keyword);
      if (record) global_[keyword] = std::move(record.mapped());
    }
    for (const auto& [keyword, value] : headers.global) {
      if (keyword.ends_with("path") || keyword.starts_with("SCHILY.xattr.") ||
          keyword.starts_with("SCHILY.acl.")) {
        listener_.warning(
            Remark("a global header's " + keyword + " is ignored"));
      }
    }
    local_ = std::move(headers.local);
    if (headers.at_end) position_ = headers.end;
    return !headers.at_end;
  }

  absl::Status ReadEntry(ForeignReader& reader, EntryTranslator& translator) {
    ASSIGN_OR_RETURN(archive_entry* const raw,
                     reader.NextEntry(listener_.warning));
    if (raw == nullptr) {
      return About(name_, Damaged(position_, "a header has no entry"));
    }
    const Libarchive& lib = reader.library();
    const char* const path = lib.archive_entry_pathname(raw);
    if (path == nullptr) {
      return About(name_, absl::DataLossError("an entry has no readable name"));
    }
    ForeignEntry entry{.name = path};
    if (const char* const target = lib.archive_entry_hardlink(raw)) {
      entry.hard_link_target = target;
      return visit_(std::move(entry), reader);
    }
    // A tar has no sockets, and POSIX reads an unknown type as a file.
    const mode_t mode = lib.archive_entry_mode(raw);
    entry.member = translator.Translate(raw, mode, entry.name);
    if (!entry.member) {
      entry.member =
          translator.Translate(raw, S_IFREG | (mode & ALLPERMS), entry.name);
    }
    if (entry.member) {
      local_.insert(global_.begin(), global_.end());
      ApplyPaxRecords(local_, *entry.member);
    }
    return visit_(std::move(entry), reader);
  }

  // Moves past zeros, and tells whether another tar follows them.
  absl::StatusOr<bool> ReadEndMark() {
    const uint64_t mark = position_;
    ASSIGN_OR_RETURN(std::string block, PeekBlock());
    while (!block.empty() && IsZeros(block)) {
      position_ += block.size();
      ASSIGN_OR_RETURN(block, PeekBlock());
    }
    const uint64_t zeros = position_ - mark;
    if (block.empty() && zeros < kTarBlockBytes) {
      constexpr char kNoMark[] = "the tar has no end mark";
      if (end_ == StreamEnd::kUnchecked) {
        return About(name_, Truncated(position_, kNoMark));
      }
      listener_.warning(
          Remark(absl::StrCat(kNoMark, ", so later entries may be missing")));
    }
    if (block.empty()) return false;
    if (IsTarHeader(block)) {
      if (zeros < kEndMarkBytes) {
        listener_.notice(Remark(absl::StrCat("a lone zero block at offset ",
                                             mark, " may have been an entry")));
      }
      return true;
    }
    if (zeros < kEndMarkBytes) return ZeroedHeader(mark);
    RETURN_IF_ERROR(SkipTrailingBytes(mark));
    return false;
  }

  // What follows the end mark is ignored, as tar ignores it, unless it shows
  // that the mark is a stretch of the tar that damage has zeroed.
  absl::Status SkipTrailingBytes(uint64_t mark) {
    const uint64_t start = position_;
    uint64_t zeros = 0;
    while (true) {
      ASSIGN_OR_RETURN(const std::string block, PeekBlock());
      if (block.empty()) break;
      if (IsTarHeader(block)) return ZeroedHeader(mark);
      zeros = IsZeros(block) ? zeros + block.size() : 0;
      position_ += block.size();
    }
    const std::string ignored = absl::StrCat(
        position_ - start, " bytes after the end mark are ignored");
    // A last entry's data would be followed by the true end mark.
    if (zeros < kEndMarkBytes) {
      listener_.notice(Remark(ignored));
    } else {
      listener_.warning(Remark(ignored + "; they may be a damaged last entry"));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::string> PeekBlock() {
    tar_.Seek(position_);
    return tar_.Peek(position_, kTarBlockBytes);
  }

  static bool IsZeros(const std::string& block) {
    return block.find_first_not_of('\0') == std::string::npos;
  }

  absl::Status ZeroedHeader(uint64_t offset) const {
    return About(name_, Damaged(offset, "zeros in place of a tar header"));
  }

  absl::Status Remark(const std::string& what) const {
    return About(name_, absl::InvalidArgumentError(what));
  }

  Lookahead& tar_;
  const std::string& name_;
  const StreamEnd end_;
  const Listener& listener_;
  const EntryVisitor& visit_;
  uint64_t position_ = 0;
  PaxRecords global_;
  PaxRecords local_;
};

}  // namespace

absl::Status ReadTar(Lookahead& tar, const std::string& name, StreamEnd end,
                     const Listener& listener, const EntryVisitor& visit) {
  return TarReader(tar, name, end, listener, visit).Read();
}

}  // namespace tally
