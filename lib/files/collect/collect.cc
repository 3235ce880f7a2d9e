#include "lib/files/collect/collect.h"

#include <fcntl.h>

#include <algorithm>
#include <cerrno>
#include <deque>
#include <mutex>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "lib/files/collect/find_logs.h"
#include "lib/files/collect/known_logs.h"
#include "lib/files/collect/log_writer.h"
#include "lib/files/collect/match_logs.h"
#include "lib/files/pack/input_tree.h"
#include "lib/files/pack/walk.h"

namespace tally {
namespace {

// What a pass has to say, held until it is known to be the last. Thread-safe.
class HeldMessages {
 public:
  Listener listener() {
    return {.notice = [this](const absl::Status& s) { Hold(s, notices_); },
            .warning = [this](const absl::Status& s) { Hold(s, warnings_); }};
  }

  void Deliver(const Listener& to) const {
    std::ranges::for_each(notices_, to.notice);
    std::ranges::for_each(warnings_, to.warning);
  }

 private:
  void Hold(const absl::Status& status, std::vector<absl::Status>& held) {
    const std::lock_guard lock(mutex_);
    held.push_back(status);
  }

  std::mutex mutex_;
  std::vector<absl::Status> notices_;
  std::vector<absl::Status> warnings_;
};

// Whether the same files have the same names, and none has been truncated.
bool AreSameLogFiles(const Inputs& before, const Inputs& after) {
  return std::ranges::equal(before, after, [](const Input* a, const Input* b) {
    return a->member.path == b->member.path && a->id == b->id &&
           a->member.size <= b->member.size;
  });
}

uint64_t BytesToCollect(const std::vector<LogMatch>& matches) {
  uint64_t bytes = 0;
  for (const LogMatch& match : matches) {
    if (match.file == nullptr) continue;
    const uint64_t done =
        std::max(match.file->leading_nuls, match.known && !match.damaged
                                               ? match.known->state.offset
                                               : match.start);
    bytes += std::max(match.file->end.value_or(0), done) - done;
  }
  return bytes;
}

class LogCollector {
 public:
  LogCollector(int root, const PackOptions& options, const Listener& listener,
               Writer& writer)
      : root_(root),
        options_(options),
        listener_(listener),
        writer_(writer),
        holding_(held_.listener()),
        tree_(root, options, holding_, writer.options().resources),
        reader_(tree_) {}

  absl::StatusOr<LogPass> Run(bool last) {
    const FileSet& files = options_.files;
    WalkResult found;
    ASSIGN_OR_RETURN(const Inputs inputs, Walk(tree_, found));
    ASSIGN_OR_RETURN(const KnownLogs known,
                     KnownLogs::Read(writer_.base(), files.prefix));
    const LogFailure failed = [this](const absl::Status& status) {
      return Fail(status);
    };
    NoteOtherTypes(inputs);
    ASSIGN_OR_RETURN(std::deque<LogFile> logs,
                     FindLogFiles(inputs, reader_, failed));
    std::vector<std::string> roots;
    for (const Operand& operand : found.operands) {
      roots.push_back(StoredPath(files.prefix, operand.path));
    }
    ASSIGN_OR_RETURN(const std::vector<LogMatch> matches,
                     MatchLogs(logs, known, reader_,
                               {writer_.base(), roots, files.checksum, failed,
                                listener_.notice}));
    // Before the stream is waited for, and the sorting.
    ASSIGN_OR_RETURN(bool settled, IsUnchanged(found, inputs));
    if (settled) NoteUnseenEnds(matches, known);

    LogWriter log_writer(tree_, known, reader_, writer_,
                         BytesToCollect(matches), listener_.notice, failed);
    for (const LogMatch& match : matches)
      RETURN_IF_ERROR(log_writer.Put(match));
    if (files.stream) {
      RETURN_IF_ERROR(log_writer.PutStream(
          *files.stream, StoredPath(files.prefix, files.stream_name)));
    }
    settled &= !rotated_;
    if (settled || last) held_.Deliver(listener_);
    if (!settled && last && !rotated_) {
      listener_.warning(absl::AbortedError(
          "files kept being renamed; the next run collects any that were "
          "missed"));
    }
    return settled ? LogPass::kSettled : LogPass::kUnsettled;
  }

 private:
  absl::Status Fail(const absl::Status& status) {
    RETURN_IF_ERROR(tree_.CheckCancelled());
    rotated_ |= absl::IsAborted(status) || absl::IsNotFound(status);
    holding_.warning(status);
    return absl::OkStatus();
  }

  // Listing a directory can miss a file that is renamed meanwhile.
  absl::StatusOr<bool> IsUnchanged(const WalkResult& first,
                                   const Inputs& before) const {
    const Listener deaf;
    InputTree tree(root_, options_, deaf, writer_.options().resources);
    WalkResult found;
    ASSIGN_OR_RETURN(const Inputs after, Walk(tree, found));
    // The counts include any file that vanished as soon as it was listed.
    return first.inputs.size() == found.inputs.size() &&
           AreSameLogFiles(before, after);
  }

  void NoteOtherTypes(const Inputs& inputs) const {
    for (const Input* input : inputs) {
      const MemberType type = input->member.type;
      if (type == MemberType::kSymlink) {
        holding_.notice(
            WithOption("dereference",
                       About(input->Source(),
                             absl::CancelledError("symbolic link skipped"))));
      } else if (type != MemberType::kFile && type != MemberType::kDirectory) {
        const bool named = input->Source() == input->operand->path;
        (named ? holding_.warning : holding_.notice)(About(
            input->Source(),
            absl::InvalidArgumentError("left out, as it is no regular file")));
      }
    }
  }

  // A log that has been replaced may have had more lines than were last seen.
  void NoteUnseenEnds(const std::vector<LogMatch>& matches,
                      const KnownLogs& known) const {
    std::set<const KnownLog*> seen;
    for (const LogMatch& match : matches) seen.insert(match.known);
    for (const LogMatch& match : matches) {
      if (match.known != nullptr || match.start > 0) continue;
      const std::string& source = match.file->name.source;
      const auto& logs = known.Named(FileNameIn(source));
      const auto latest = std::ranges::find(logs, source, &KnownLog::source);
      if (latest == logs.end() || (*latest)->state.rotated ||
          !seen.insert(*latest).second) {
        continue;
      }
      holding_.notice(About(
          (*latest)->member.path,
          absl::NotFoundError("its rotated file is not among the paths, so any "
                              "lines that it gained are missing")));
    }
  }

  const int root_;
  const PackOptions& options_;
  const Listener& listener_;
  Writer& writer_;
  HeldMessages held_;
  const Listener holding_;
  InputTree tree_;
  LogReader reader_;
  bool rotated_ = false;  // Whether a file was, as it was read.
};

}  // namespace

absl::StatusOr<LogPass> CollectPass(const PackOptions& options, bool last,
                                    const Listener& listener, Writer& writer) {
  const Descriptor root(
      open(options.files.directory.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  if (!root.valid()) return SystemError(options.files.directory, errno);
  return LogCollector(root.get(), options, listener, writer).Run(last);
}

}  // namespace tally
