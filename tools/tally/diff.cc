#include "lib/include/tally/diff.h"

#include <filesystem>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "lib/include/tally/history.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/changes.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/feedback.h"

namespace tally::cli {
namespace {

absl::StatusOr<Reader> CommitBefore(const Reader& commit) {
  absl::StatusOr<Reader> before = OpenCommit(commit, "-1");
  if (!absl::IsNotFound(before.status())) return before;
  return absl::NotFoundError(absl::StrCat(commit.name(), ": no commit before ",
                                          commit.commit().number,
                                          "; name what to compare it with"));
}

class DiffTool final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operands(
        "PATH",
        "Two archives or directories; or one archive, to compare "
        "two of its commits.",
        Arguments::Need::kRequired, paths_);
    DeclareCommit(arguments, "--from",
                  "The first side's commit, named as for --at. With one "
                  "archive, the default is the commit before the other.",
                  from_);
    DeclareCommit(arguments, "--to",
                  "The second side's commit. The default is the latest.", to_);
    reading_.Declare(arguments);
    arguments.Switch("--metadata",
                     "Also compare modes, times, owners and attributes.",
                     options_.metadata);
    arguments.Option(
        "--prefix", "DIR",
        "The member that the directory stands for; . is the top of "
        "the archive.",
        [this](const std::string& prefix) {
          options_.prefix = prefix;
          return absl::OkStatus();
        });
    arguments.Option("--exclude", "GLOB",
                     "Skip what matches, at any depth; may be repeated.",
                     [this](const std::string& glob) {
                       options_.exclude.push_back(glob);
                       return absl::OkStatus();
                     });
    arguments.Switch("--dereference", "Follow a directory's symbolic links.",
                     options_.dereference);
    arguments.Switch("--decompress",
                     "Take a directory's x.gz, x.xz or the like as x.",
                     options_.decompress);
    arguments.Switch("--json", "Print one JSON object a path.", json_);
    arguments.Switch("-q,--quiet", "Print nothing; the exit code tells.",
                     quiet_);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    ASSIGN_OR_RETURN(const Sides sides, OpenSides());
    Feedback feedback(quiet_ ? Verbosity::kQuiet : Verbosity::kNormal,
                      "comparing", job);
    options_.job = feedback.job();
    bool differ = false;
    absl::Status printed;
    const auto print = [&](const Difference& difference) {
      if (!std::exchange(differ, true)) feedback.Stop();
      if (quiet_) return false;
      printed = Print(json_ ? DifferenceJson(difference) + '\n'
                            : DifferenceLine(difference));
      return printed.ok();
    };
    RETURN_IF_ERROR(Diff(sides.before, sides.after, print, options_));
    RETURN_IF_ERROR(printed);
    if (feedback.exit() != Exit::kSuccess) return Exit::kError;
    return differ ? Exit::kIncomplete : Exit::kSuccess;
  }

  ArchiveOperand archive_operand() const override {
    return {.more_follow = true};
  }

 private:
  struct Sides {
    DiffSide before;
    DiffSide after;
  };

  static bool IsDirectory(const std::string& path) {
    std::error_code ignored;
    return std::filesystem::is_directory(path, ignored);
  }

  static absl::StatusOr<Reader> At(const Reader& archive,
                                   const std::string& commit) {
    return commit.empty() ? archive : OpenCommit(archive, commit);
  }

  absl::StatusOr<DiffSide> OpenSide(const std::string& path, const char* flag,
                                    const std::string& commit) const {
    if (!IsDirectory(path)) {
      ASSIGN_OR_RETURN(const Reader archive, reading_.OpenReader(path));
      return At(archive, commit);
    }
    if (commit.empty()) return path;
    return absl::InvalidArgumentError(absl::StrCat(
        flag, " names a commit of ", path, ", which is a directory"));
  }

  absl::StatusOr<Sides> OpenSides() const {
    if (paths_.size() > 2) {
      return absl::InvalidArgumentError("diff compares two paths, and no more");
    }
    WarnOfZoneInCommit(from_);
    WarnOfZoneInCommit(to_);
    if (paths_.size() == 2) {
      if (paths_[0] == "-" && paths_[1] == "-") {
        return absl::InvalidArgumentError("standard input is named twice");
      }
      ASSIGN_OR_RETURN(DiffSide before, OpenSide(paths_[0], "--from", from_));
      ASSIGN_OR_RETURN(DiffSide after, OpenSide(paths_[1], "--to", to_));
      return Sides{std::move(before), std::move(after)};
    }
    if (IsDirectory(paths_[0])) {
      return absl::InvalidArgumentError(
          paths_[0] + ": is a directory; name what to compare it with");
    }
    ASSIGN_OR_RETURN(const Reader archive, reading_.OpenReader(paths_[0]));
    ASSIGN_OR_RETURN(const Reader after, At(archive, to_));
    ASSIGN_OR_RETURN(const Reader before, from_.empty()
                                              ? CommitBefore(after)
                                              : OpenCommit(archive, from_));
    return Sides{before, after};
  }

  std::vector<std::string> paths_;
  std::string from_;
  std::string to_;
  ReadFlags reading_;
  DiffOptions options_;
  bool json_ = false;
  bool quiet_ = false;
};

}  // namespace

CommandInfo DiffCommand() {
  return {
      "diff", "List what differs between archives, commits or directories.",
      R"(Prints each path that was added, removed or changed. Exits 0 if there is none,
1 if there is, and 2 on an error. It compares bytes, in both directions, so 0
against a directory means that the archive holds all of its files.

Example:
  tally diff src.tly src
  tally diff logs.tly --from 1 --to 3 || echo They differ.)",
      Make<DiffTool>};
}

}  // namespace tally::cli
