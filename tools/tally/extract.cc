#include "lib/files/extract/extract.h"

#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <filesystem>
#include <limits>

#include "lib/store/read/select.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/feedback.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

// Puts off the signals that end the process, so that every thread can remove
// its unfinished file first. One that came is raised again on destruction.
class DeferredSignals final : public Watcher {
 public:
  explicit DeferredSignals(Progress progress) : progress_(progress) {
    for (size_t i = 0; i < std::size(kSignals); ++i) {
      previous_[i] = std::signal(kSignals[i], Note);
      if (previous_[i] == SIG_IGN) std::signal(kSignals[i], SIG_IGN);
    }
  }
  DeferredSignals(const DeferredSignals&) = delete;
  DeferredSignals& operator=(const DeferredSignals&) = delete;
  ~DeferredSignals() override {
    for (size_t i = 0; i < std::size(kSignals); ++i) {
      std::signal(kSignals[i], previous_[i]);
    }
    if (came_) std::raise(signal_);
  }

  void Expect(uint64_t bytes) override { progress_.Expect(bytes); }
  bool Advance(uint64_t bytes) override {
    return progress_.Advance(bytes).ok() && !came_;
  }

 private:
  static constexpr int kSignals[] = {SIGHUP, SIGINT, SIGPIPE, SIGTERM};

  static void Note(int signal) {
    signal_ = signal;
    came_ = true;
  }

  static inline std::atomic<int> signal_;
  static inline std::atomic<bool> came_;
  const Progress progress_;
  void (*previous_[std::size(kSignals)])(int);
};

class ExtractMembers final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive.", archive_);
    arguments.Operands("MEMBER", "Members, directories or globs. Default: all.",
                       Arguments::Need::kOptional, names_);
    arguments.Text("-C,--directory", "DIR",
                   "Extract into DIR, and create it if need be. Default: here.",
                   options_.directory);
    arguments.Number("--strip-components",
                     "Take N leading parts off each path.",
                     std::numeric_limits<uint32_t>::max(),
                     [this](uint64_t n) { options_.strip_components = n; });
    arguments.Switch(
        "-k,--keep-existing", "Leave alone whatever is already there.",
        [this] { options_.existing = Destination::Existing::kKeep; });
    arguments.Size("--max-size", "Refuse if the files total more bytes.",
                   [this](uint64_t bytes) { options_.max_bytes = bytes; });
    DeclareMetadata(arguments);
    read_.Declare(arguments);
    DeclareVerbosity(arguments, verbosity_);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    const Resources resources = ResourcesOf(job);
    ASSIGN_OR_RETURN(const auto archive, read_.Open(archive_));
    ASSIGN_OR_RETURN(Selection selection, Select(*archive, names_));
    Feedback feedback(verbosity_, "extracting", resources);
    for (const absl::Status& miss : selection.misses) {
      feedback.listener().error(miss);
    }
    if (!names_.empty() && selection.members.empty()) {
      std::error_code error;
      if (names_.size() == 1 &&
          std::filesystem::is_directory(names_[0], error)) {
        Say("to extract into that directory, give -C " + ShellWord(names_[0]));
      }
      return feedback.exit();
    }

    options_.resources = resources;
    options_.restore = RestoreAsAsked();
    DeferredSignals signals(feedback.resources().progress);
    options_.resources.progress = Progress(&signals);
    RETURN_IF_ERROR(Extract(*archive, std::move(selection.members), options_,
                            feedback.listener()));
    return feedback.SumUp(archive_, "extracted");
  }

 private:
  void DeclareMetadata(Arguments& arguments) {
    arguments.Switch("-p,--same-permissions,--preserve-permissions",
                     "Restore modes exactly. Default for root.",
                     same_permissions_);
    arguments.Switch("--no-same-permissions",
                     "Apply the umask to modes. Default for other users.",
                     [this] { same_permissions_ = false; });
    arguments.Switch("--same-owner", "Restore owners. Default for root.",
                     same_owner_);
    arguments.Switch("--no-same-owner",
                     "Own all files yourself. Default for other users.",
                     [this] { same_owner_ = false; });
    arguments.Switch("--numeric-owner", "Go by owners' ids, not their names.",
                     numeric_owner_);
    arguments.Switch("--no-xattrs", "Restore no extended attributes or ACLs.",
                     [this] { options_.restore.attributes = false; });
    arguments.Switch("--set-id",
                     "Restore set-user-id, set-group-id and capabilities.",
                     options_.restore.privileges);
    arguments.Switch("--devices", "Create character and block devices.",
                     options_.devices);
  }

  RestoreOptions RestoreAsAsked() const {
    using enum RestoreOptions::Ownership;
    RestoreOptions restore = options_.restore;
    if (same_owner_) restore.ownership = numeric_owner_ ? kByNumber : kByName;
    if (!same_permissions_) {
      restore.mask = umask(0);
      umask(restore.mask);
    }
    return restore;
  }

  std::string archive_;
  std::vector<std::string> names_;
  ExtractOptions options_;
  bool same_permissions_ = geteuid() == 0;
  bool same_owner_ = geteuid() == 0;
  bool numeric_owner_ = false;
  ReadFlags read_;
  Verbosity verbosity_ = Verbosity::kNormal;
};

}  // namespace

CommandInfo ExtractCommand() {
  return {
      "extract", "Restore members as files.",
      R"(Nothing is written outside DIR, and a file gets its name only when it is whole
and checked. A member that is damaged or unsafe is named, the others are
delivered, and the exit code is 2.

Examples:
  tally extract linux.tly -C out
  tally extract linux.tly --strip-components 1 linux/net '*/Makefile')",
      Make<ExtractMembers>};
}

}  // namespace tally::cli
