// Reading and searching an archive. tally.h has the failures that any call may
// return.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "find.h"
#include "job.h"
#include "keys.h"
#include "member.h"
#include "query.h"
#include "remote.h"
#include "selection.h"
#include "source.h"

namespace tally {
inline namespace v1 {

// The latest format that this library reads and writes. It knows all before it.
uint32_t FormatVersion();

// Whether `path` is a regular file that begins as an archive does.
bool IsArchive(const std::string& path);

struct ReaderOptions {
  // The number of the commit to read. The latest, if unset.
  std::optional<uint64_t> at = std::nullopt;

  // About how many bytes of the archive to keep in memory between calls. A
  // reader or a set also keeps as many, and at least 64 MiB, of what it has
  // fetched from sources with a latency.
  uint64_t cache_bytes = 16 << 20;

  // Hears of damage that parity mended. The reader keeps a copy, calls it from
  // any thread but one at a time, and ignores what it throws. It must not use
  // the reader.
  std::function<void(const absl::Status&)> notice = nullptr;

  // The commit to read, as people name it. It is looked for from commit `at`
  // back, and is the first of these that fits:
  //
  //   7           a number
  //   -1          so many commits before the latest
  //   v2.0        a label: the latest commit that has it
  //   2024-03-05  a time, as ParseTime (time.h) reads it: the latest commit
  //               that is no later, where a day is meant up to its end
  //
  // A commit with no recorded time goes by its newest file, but is never older
  // than the commit before it.
  std::string at_name = {};

  // How URLs are read. If unset, by a new Remote for the reader or the set.
  std::optional<Remote> remote = std::nullopt;

  // What opens archives that are encrypted. KeyringOptions::unencrypted says
  // what becomes of one that is not.
  Keyring keys = {};

  // The zone of a time in `at_name` that states none. If unset, the local one.
  std::optional<absl::TimeZone> at_zone = std::nullopt;
};

// One commit of an archive. It takes no lock, and goes on seeing that commit
// whatever is later added, removed or compacted.
//
// Thread-safe, and the callbacks of List and Search may use it. Copies are
// cheap, and share the open file, which closes with the last of them. One that
// has been moved from may only be assigned to or destroyed.
class Reader {
 public:
  // Reads the header and the commit; all else is read on demand. NotFound if
  // there is no such file or commit. `path` may be a URL.
  static absl::StatusOr<Reader> Open(const std::string& path,
                                     const ReaderOptions& options = {});

  // Keeps `source`.
  static absl::StatusOr<Reader> Open(std::shared_ptr<const Source> source,
                                     const ReaderOptions& options = {});

  // What messages call the archive.
  const std::string& name() const;

  CommitInfo commit() const;

  bool encrypted() const;

  // The same commit, as if it had only the members that `selection` admits.
  // Every call that lists, reads, searches, counts, extracts or exports members
  // then sees those alone, and passes over the parts of the archive that hold
  // none. What describes the commit or the file, as commit(), Summarize and
  // Verify do, still covers the whole. Reads nothing, and shares the open file.
  // A subset of a subset has the members that both selections admit.
  Reader Subset(const MemberSelection& selection) const;

  // Visits the members whose paths begin with `prefix`, in byte order of path,
  // on the caller's thread. Ends with success if `visit` returns false.
  absl::Status List(std::string_view prefix,
                    const std::function<bool(const MemberInfo&)>& visit) const;

  // As List, for the members that `names` select, each once. A name selects the
  // member with that path and all below it. If there is none it is a glob,
  // whose "*" also matches "/". No names select every member.
  //
  // After the visits, `missed` hears of each name that selected nothing
  // (NotFound) and each damaged page of the catalog (DataLoss). If it is empty,
  // the first of those fails the call.
  absl::Status Select(
      const std::vector<std::string>& names,
      const std::function<bool(const MemberInfo&)>& visit,
      const std::function<void(const absl::Status&)>& missed = nullptr) const;

  // The member with exactly this path, if there is one. Follows no link.
  absl::StatusOr<std::optional<MemberInfo>> Find(std::string_view path) const;

  // `length` bytes of a file from `offset`, or fewer if it ends first. Decodes
  // only what those need. NotFound if there is no such member, and
  // InvalidArgument if it is not a regular file.
  absl::StatusOr<std::string> Read(
      std::string_view path, uint64_t offset = 0,
      uint64_t length = std::numeric_limits<uint64_t>::max()) const;

  // How often `bytes`, which are not empty, occur in the members, overlaps
  // included. The time does not grow with the count, except in data that did
  // not compress or that changes have left mixed. Any damage that it meets
  // fails it, as a sum with a term missing is wrong.
  absl::StatusOr<uint64_t> Count(std::string_view bytes,
                                 const JobOptions& job = {}) const;

  // What follows a prefix: the commonest first, and equals in byte order.
  // Exact, and fails as Count does.
  absl::StatusOr<std::vector<Continuation>> Next(
      const NextQuery& query, const JobOptions& job = {}) const;

  // Gives `found` the lines that `tally grep` selects, as one of the job's
  // callbacks. Each member's lines come together and in order; the order of the
  // members depends on the archive alone. Ends with success if `found` returns
  // false. InvalidArgument if the pattern is malformed. Lines that came before
  // a failure are right, but may not be all.
  absl::Status Search(const SearchQuery& query,
                      const std::function<bool(const FoundLine&)>& found,
                      const JobOptions& job = {}) const;

 private:
  friend struct Internals;
  struct State;

  explicit Reader(std::shared_ptr<const State> state);

  std::shared_ptr<const State> state_;
};

// Archives that are searched or asked as one, in this order. Thread-safe, and
// cheap to copy.
class ReaderSet {
 public:
  // Opens the source at an index. Is called from any thread.
  using Opener =
      std::function<absl::StatusOr<std::shared_ptr<const Source>>(size_t)>;

  // Opens each file when a call needs it, so a file that does not open fails
  // that call. There may be more of them than the process can hold open, as
  // OpenFileSource says. A path may be a URL.
  explicit ReaderSet(std::vector<std::string> paths,
                     const ReaderOptions& options = {});
  // The same for sources, one for each of `names`.
  ReaderSet(std::vector<std::string> names, Opener open,
            const ReaderOptions& options);
  explicit ReaderSet(std::vector<Reader> readers);
  ReaderSet(const Reader& reader);  // NOLINT(google-explicit-constructor)

  // As the first constructor, for what FindArchives gives.
  static ReaderSet Of(const std::vector<FoundArchive>& archives,
                      const ReaderOptions& options = {});

  // The set of each archive's Reader::Subset. Opens nothing.
  ReaderSet Subset(const MemberSelection& selection) const;

  size_t size() const;

  // What messages call the archive at `index`, which is less than size().
  const std::string& name(size_t index) const;

  // Opens that archive, if this is the first call to need it. Every call gives
  // the same commit. Only the archives that were asked for last keep a cache.
  absl::StatusOr<Reader> Get(size_t index) const;

  // Fails as Get would for the first archive that does not open. Remote ones
  // are opened many at a time.
  absl::Status OpenAll() const;

 private:
  class State;

  std::shared_ptr<State> state_;
};

}  // namespace v1
}  // namespace tally
