#include "lib/include/tally/extract.h"

#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <filesystem>
#include <limits>

#include "absl/strings/str_cat.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/feedback.h"
#include "tools/tally/option_advice.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

// Puts off the signals that end the process, so that every thread can remove
// its unfinished file first. One that came is raised again on destruction.
class DeferredSignals {
 public:
  DeferredSignals() {
    for (size_t i = 0; i < std::size(kSignals); ++i) {
      previous_[i] = std::signal(kSignals[i], Note);
      if (previous_[i] == SIG_IGN) std::signal(kSignals[i], SIG_IGN);
    }
  }
  DeferredSignals(const DeferredSignals&) = delete;
  DeferredSignals& operator=(const DeferredSignals&) = delete;
  ~DeferredSignals() {
    for (size_t i = 0; i < std::size(kSignals); ++i) {
      std::signal(kSignals[i], previous_[i]);
    }
    if (came_) std::raise(signal_);
  }

  // `job`, made to stop when a signal comes.
  static JobOptions Watch(JobOptions job) {
    job.progress = [show = job.progress](const JobProgress& progress) {
      return (!show || show(progress)) && !came_;
    };
    return job;
  }

 private:
  static constexpr int kSignals[] = {SIGHUP, SIGINT, SIGPIPE, SIGTERM};

  static void Note(int signal) {
    signal_ = signal;
    came_ = true;
  }

  static inline std::atomic<int> signal_;
  static inline std::atomic<bool> came_;
  void (*previous_[std::size(kSignals)])(int);
};

class ExtractTool final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive.", archive_);
    arguments.Operands("MEMBER", "Members, directories or globs. Default: all.",
                       Arguments::Need::kOptional, options_.members);
    arguments.Option("--exclude", "GLOB",
                     "Skip what matches, at any depth; may be repeated.",
                     [this](const std::string& glob) {
                       options_.exclude.push_back(glob);
                       return absl::OkStatus();
                     });
    arguments.Later("--exclude");
    arguments.Text("-C,--directory", "DIR",
                   "Extract into DIR, and create it if need be. Default: here.",
                   options_.directory);
    arguments.Number("--strip-components",
                     "Take N leading parts off each path.",
                     std::numeric_limits<uint32_t>::max(),
                     [this](uint64_t n) { options_.strip_components = n; });
    arguments.Switch("-k,--keep-existing",
                     "Leave alone whatever is already there.",
                     options_.keep_existing);
    arguments.Size("--max-size", "Refuse if the files total more bytes.",
                   [this](uint64_t bytes) { options_.max_bytes = bytes; });
    read_.DeclareSelection(arguments);
    DeclareMetadata(arguments);
    read_.Declare(arguments);
    DeclareVerbosity(arguments, verbosity_);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    ASSIGN_OR_RETURN(const Reader archive, read_.OpenReader(archive_));
    read_.selection().WarnIfEmpty(archive);
    Feedback feedback(verbosity_, "extracting", job);
    ChooseOwnersAndModes();
    options_.extracted = feedback.member_done();
    options_.job = DeferredSignals::Watch(feedback.job());
    const DeferredSignals signals;
    const absl::Status status = Extract(archive, options_);
    if (OptionOf(status) == "members") {  // Each name has been reported.
      AdviseOnDirectory();
      return feedback.exit();
    }
    if (OptionOf(status) == "max_bytes") {
      return absl::OutOfRangeError(absl::StrCat(
          archive.name(), ": the members hold more than --max-size allows (",
          options_.max_bytes.value_or(0), " bytes)"));
    }
    RETURN_IF_ERROR(status);
    return feedback.SumUp(archive_, "extracted");
  }

 private:
  void DeclareMetadata(Arguments& arguments) {
    arguments.Switch("-p,--same-permissions,--preserve-permissions",
                     "Restore modes with no umask. Default for root.",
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
                     [this] { options_.attributes = false; });
    arguments.Switch("--set-id",
                     "Restore set-user-id, set-group-id and capabilities.",
                     options_.set_id);
    arguments.Switch("--devices", "Create character and block devices.",
                     options_.devices);
  }

  void ChooseOwnersAndModes() {
    using enum ExtractOptions::Owners;
    if (same_owner_) options_.owners = numeric_owner_ ? kByNumber : kByName;
    options_.umask.reset();
    if (!same_permissions_) {
      const mode_t mask = umask(0);
      umask(mask);
      options_.umask = mask;
    }
  }

  void AdviseOnDirectory() const {
    const std::vector<std::string>& names = options_.members;
    std::error_code error;
    if (names.size() == 1 && std::filesystem::is_directory(names[0], error)) {
      Say("to extract into that directory, give -C " + ShellWord(names[0]));
    }
  }

  std::string archive_;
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
      Make<ExtractTool>};
}

}  // namespace tally::cli
