// Puts frames at the end of an archive, and makes a commit take effect.
//
// A crash leaves the old state or the new, because:
// 1. Only the header and the key table are ever overwritten.
// 2. Before anything is appended to an old archive, its header durably names
//    the old commit, so readers ignore whatever follows that.
// 3. Whenever the header is written, the file durably ends with the commit that
//    it names. So a torn header leads a reader to the same commit.
// 4. The commit point is the write of the header that names the new commit.
// 5. The key table's copies are equal and durable before either they or the
//    header, which shares a sector with one, are written. They are written one
//    at a time.
//
// The header of a new archive with one commit names none, so a pipe will do.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "format/commit.h"
#include "format/frame.h"
#include "format/header.h"
#include "format/key_table.h"
#include "format/note.h"
#include "lib/support/crypt/archive_key.h"
#include "lib/support/io/file.h"

namespace tally {

// A body that is ready to be appended: sealed if need be, and with its parity.
struct PreparedFrame {
  format::FrameShape shape;
  format::FrameSeal seal;
  std::string body;  // As it is stored.
  format::Wrapping wrapping;
  uint64_t features = 0;  // What it needs of a reader.
};

// After a failure every call returns that failure.
class Appender {
 public:
  // `next` is the commit to come, before any change: the latest one ends at its
  // previous_end, which is 0 in an empty file, and has its requirements.
  // `key` is null unless the archive is encrypted.
  Appender(std::shared_ptr<File> file, const format::Commit& next,
           crypt::ArchiveKey::Pointer key = nullptr);
  // Cuts off what it appended to an old archive and did not commit.
  ~Appender();

  absl::StatusOr<format::FramePlace> Append(format::FrameKind kind,
                                            std::string_view body);

  // The same for a segment whose entry in the commit is to have `times`.
  absl::StatusOr<format::FramePlace> AppendSegment(
      std::string_view body, const std::optional<format::TimeSpans>& times);

  // The same in two steps. The first is thread-safe, and does all the work.
  PreparedFrame PrepareSegment(
      std::string body, const std::optional<format::TimeSpans>& times) const;
  absl::StatusOr<format::FramePlace> Append(const PreparedFrame& frame);

  // Sets the commit's offset and links, and adds the features of the frames
  // appended. It drops none, as the earlier commits need theirs. The header
  // takes on the commit's requirements, except in a pipe, where it has the
  // first frame's.
  absl::Status Commit(format::Commit& commit,
                      const std::optional<format::Note>& note = std::nullopt);

  // The same for a commit of a new archive that is not its last, and so does
  // not take effect. Returns where its frame ends.
  absl::StatusOr<uint64_t> AppendCommit(
      format::Commit& commit, const std::optional<format::Note>& note);

  // For an old archive, in place of all else.
  absl::Status ReplaceKeyTable(const format::KeyTable& table);

  const crypt::ArchiveKey::Pointer& key() const { return key_; }

  // Makes `failure`, unless it is OK, the first and lasting one. Returns
  // status().
  const absl::Status& Fail(absl::Status failure);
  const absl::Status& status() const { return status_; }

 private:
  // Leaves its body empty unless that is sealed.
  PreparedFrame Prepare(format::FrameKind kind, std::string_view body,
                        uint64_t features) const;
  absl::StatusOr<format::FramePlace> Append(const PreparedFrame& frame,
                                            std::string_view plain);
  absl::Status Start();
  // Writes each copy that differs. One that is not the table that opened the
  // archive goes first.
  absl::Status WriteKeyTable(const format::KeyTable& table);
  absl::Status Write(std::string_view bytes);
  absl::Status WriteHeader(uint64_t commit_end);

  const std::shared_ptr<File> file_;
  const crypt::ArchiveKey::Pointer key_;
  const uint64_t old_end_;
  const uint32_t parity_ppm_;
  format::Requirements requirements_;  // What the header states.
  uint64_t end_;
  format::FrameId last_commit_id_;
  uint64_t appended_features_;
  bool started_ = false;
  bool past_commit_point_ = false;
  absl::Status status_;
};

}  // namespace tally
