// Making and changing archives. tally.h has the failures that any call may
// return.
//
// Each change is whole and durable when it returns its commit. A crash, a
// failure or a cancellation leaves the old archive, or no file; only if the
// last write or sync fails may the change have been made all the same. An
// update that changes nothing writes nothing, and returns the latest commit.
//
// No change skips a file for, or shares it with, a segment that is damaged
// beyond its parity. It moves what can still be read out of each such segment
// that it meets, and tells JobOptions::notice if members remain lost.
//
// The functions are thread-safe. The writers of one archive take turns, each
// waiting for a lock that even another thread of this process may hold, and
// that wait cannot be cancelled. Readers neither wait nor are disturbed.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "change.h"
#include "member.h"
#include "source.h"

namespace tally {
inline namespace v1 {

// Makes a new archive of files, as `tally pack` does. NotFound if one of the
// paths does not exist.
absl::StatusOr<CommitInfo> PackFiles(const std::string& archive,
                                     const FileSet& files,
                                     const ChangeOptions& options = {});

// The same, written in order to `sink`, which is finished if all goes well.
absl::StatusOr<CommitInfo> PackFiles(Sink& sink, const FileSet& files,
                                     const ChangeOptions& options = {});

// Adds or replaces files, as `tally add` does. Creates `archive` if it is
// missing.
absl::StatusOr<CommitInfo> AddFiles(const std::string& archive,
                                    const FileSet& files,
                                    const ChangeOptions& options = {});

// A file that a FileSet names.
struct ListedFile {
  std::string source = {};  // Its path on disk, from FileSet::directory.
  // As PackFiles would store it, but that nothing is decompressed.
  MemberInfo member = {};
};

// Visits what PackFiles would store, in byte order of the members' paths, as
// one of the job's callbacks. Reads no content. Ends with success if `visit`
// returns false.
absl::Status ListFiles(const FileSet& files,
                       const std::function<bool(const ListedFile&)>& visit,
                       const JobOptions& job = {});

// Removes the member that each name is, and all below it. If there is none, the
// name is a glob. If any matches nothing, JobOptions::problem hears of each
// that does not, nothing is removed, and the failure is NotFound. Earlier
// commits keep the bytes until Compact.
absl::StatusOr<CommitInfo> RemoveMembers(const std::string& archive,
                                         const std::vector<std::string>& names,
                                         const ChangeOptions& options = {});

// Makes a new archive of the members of others, as `tally merge` does. With
// `replace`, it may be one of them. A conflict that is not settled is
// AlreadyExists. JobOptions::notice hears if it has replaced an archive that
// was not an input, or dropped earlier commits.
absl::StatusOr<CommitInfo> Merge(const std::string& archive,
                                 const ArchiveSet& archives,
                                 const ChangeOptions& options = {});

// The same, written in order to `sink`.
absl::StatusOr<CommitInfo> Merge(Sink& sink, const ArchiveSet& archives,
                                 const ChangeOptions& options = {});

// Writes an archive anew, without its removed contents and earlier commits. Its
// one commit keeps the label and time of the latest, and is number 1.
// JobOptions::notice hears how many were dropped. history.h can keep more.
absl::StatusOr<CommitInfo> Compact(const std::string& archive,
                                   const ChangeOptions& options = {});

// One change, made a member at a time from a program's own data. Nothing takes
// effect until Commit, and a transaction that is destroyed first is undone.
//
// It is one job, which keeps a copy of the options and holds the lock until it
// ends; its threads work, and may call back, between the calls too. Any failure
// undoes and ends it, and every later call returns that failure. After Commit,
// or a move from it, they return FailedPrecondition. For use from one thread at
// a time, and not from its own callbacks.
class Transaction {
 public:
  // Begins a new archive, which has no name until Commit.
  static absl::StatusOr<Transaction> Create(const std::string& archive,
                                            const ChangeOptions& options = {});

  // The same, written in order to `sink`, which must outlive the transaction.
  // A sink cannot be read back, so equal contents are stored once only if they
  // are hard links or fall in one segment.
  static absl::StatusOr<Transaction> Create(Sink& sink,
                                            const ChangeOptions& options = {});

  // Begins a change to an archive. NotFound if it is missing.
  static absl::StatusOr<Transaction> Update(const std::string& archive,
                                            const ChangeOptions& options = {});

  Transaction(Transaction&& other) noexcept;
  Transaction& operator=(Transaction&& other) noexcept;
  ~Transaction();

  // Adds or replaces a member of any type. Only a file has content, which sets
  // its size. Parent directories need not be members. A link group is stored as
  // it is given, so what List gives can be put in a new archive as it is.
  //
  // As nothing lies below a file, this removes files above the member, and
  // unless it is a directory, the old members below it. InvalidArgument if this
  // transaction put some that are still there, or if a part of the path is
  // empty, "." or "..".
  absl::Status Put(const MemberInfo& member, std::string_view content = {});

  // The same, for a content that need not fit in memory. Reads it once, in
  // order, on the caller's thread; a hard link's may be read twice.
  absl::Status Put(const MemberInfo& member, const Source& content);

  // The same, for a file whose size is not known. Reads it to its end, on the
  // caller's thread. InvalidArgument for a member with a link group.
  absl::Status Put(const MemberInfo& member, Stream& content);

  // Removes the member with exactly this path, and tells whether there was one.
  absl::StatusOr<bool> Remove(std::string_view path);

  // A link group that no member of the archive has had.
  absl::StatusOr<uint64_t> NewLinkGroup();

  absl::StatusOr<CommitInfo> Commit();

 private:
  class State;

  explicit Transaction(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace v1
}  // namespace tally
