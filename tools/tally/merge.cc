#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <string>
#include <system_error>
#include <vector>

#include "absl/strings/str_cat.h"
#include "lib/include/tally/find.h"
#include "lib/include/tally/reader.h"
#include "lib/include/tally/write.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/choice.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/feedback.h"
#include "tools/tally/key_flags.h"
#include "tools/tally/outputs.h"
#include "tools/tally/remote_flags.h"
#include "tools/tally/status.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

absl::StatusOr<std::string> DirectoryNamedAfter(const std::string& path) {
  std::string stem = std::filesystem::path(NameOf(path)).stem();
  if (path == "-" || stem.empty() || stem == "." || stem == "..") {
    return absl::InvalidArgumentError(path + ": has no name for --prefix");
  }
  return stem;
}

class MergeTool final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("OUT", "The archive to write.", out_);
    arguments.Operands("ARCHIVE", "The archives to read.",
                       Arguments::Need::kRequired, paths_);
    arguments.Switch(
        "--prefix", "Put each input's members under its file's stem.", prefix_);
    arguments.Option(
        "--on-conflict", "newer|first|last",
        "Which member keeps a path that differs between inputs.",
        OneOf(archives_.on_conflict, {{"newer", OnConflict::kNewer},
                                      {"first", OnConflict::kFirst},
                                      {"last", OnConflict::kLast}}));
    arguments.Switch("--fast", "Only copy segments: share and regroup nothing.",
                     archives_.fast);
    arguments.Switch("-f,--force", "Replace OUT, which may then be an input.",
                     force_);
    DeclareRemoteFlags(arguments);
    write_flags_.encryption().Declare(arguments);
    write_flags_.Declare(arguments);
    write_flags_.DeclareLabel(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    if (out_ == "-") {
      return absl::InvalidArgumentError("a merge cannot be written to a pipe");
    }
    RETURN_IF_ERROR(ExpandDirectories());
    for (const std::string& path : paths_) {
      ASSIGN_OR_RETURN(archives_.inputs.emplace_back(), InputAt(path));
    }
    archives_.remote = SharedRemote();
    bool conflicts = false;
    archives_.conflict = [&conflicts](std::string_view path) {
      conflicts = true;
      Say("conflict: " + std::string(path));
    };
    Feedback feedback(write_flags_.verbosity(), "merging", job);
    ASSIGN_OR_RETURN(ChangeOptions options,
                     write_flags_.Options(Writes::kNew, feedback));
    options.replace = force_;
    const ReplacedKeys old_keys(out_);
    Backup backup;
    if (force_) RETURN_IF_ERROR(backup.Make(out_));
    const absl::StatusOr<CommitInfo> commit = Merge(out_, archives_, options);
    if (conflicts) {
      const char* const advice = prefix_
                                     ? "; rename an input that has another's "
                                       "stem, or use --on-conflict"
                                     : "; use --on-conflict or --prefix";
      return absl::AlreadyExistsError(std::string(MessageOf(commit.status())) +
                                      advice);
    }
    if (!commit.ok()) return AdviseOnOut(commit.status());
    old_keys.Tell(feedback);
    return feedback.SumUpChange(out_, "merged", commit->content_bytes);
  }

  ArchiveOperand archive_operand() const override {
    return {.is_read = false, .may_be_new = true, .more_follow = true};
  }

 private:
  absl::Status ExpandDirectories() {
    for (const std::string& path : std::exchange(paths_, {})) {
      if (path == "-") {
        paths_.push_back(path);
        continue;
      }
      ASSIGN_OR_RETURN(const std::vector<FoundArchive> found,
                       FindArchives(path, SharedRemote()));
      for (const FoundArchive& archive : found) {
        paths_.push_back(archive.listed ? archive.name : path);
      }
    }
    return absl::OkStatus();
  }

  // Suggests --force only where it would lose nothing.
  absl::Status AdviseOnOut(const absl::Status& failure) const {
    if (!absl::IsAlreadyExists(failure)) return failure;
    if (!IsArchive(out_)) return failure;
    return absl::AlreadyExistsError(
        absl::StrCat(failure.message(), AdviceOnArchive()));
  }

  std::string AdviceOnArchive() const {
    const bool is_input =
        std::ranges::any_of(paths_, [&](const std::string& path) {
          std::error_code ignored;
          return std::filesystem::equivalent(path, out_, ignored);
        });
    if (!is_input) {
      return absl::StrCat(
          ", and is not an input; to keep its members, name a new file first: "
          "tally merge NEW ",
          out_, " ", paths_[0], paths_.size() > 1 ? " ..." : "");
    }
    const auto old = Reader::Open(out_, {.keys = SharedKeys()});
    if (!old.ok()) return "";
    const uint64_t earlier = old->commit().number - 1;
    if (earlier == 0) return "; --force replaces it with the result";
    return absl::StrCat("; name a new file, as --force would drop ",
                        Counted(earlier, "earlier commit"));
  }

  absl::StatusOr<ArchiveSet::Input> InputAt(const std::string& path) const {
    ArchiveSet::Input input = {.path = path};
    if (prefix_) {
      ASSIGN_OR_RETURN(input.directory, DirectoryNamedAfter(path));
    }
    if (path == "-") {
      ASSIGN_OR_RETURN(input.source, OpenOperand(path));
    }
    return input;
  }

  std::string out_;
  std::vector<std::string> paths_;
  bool prefix_ = false;
  bool force_ = false;
  ArchiveSet archives_;
  WriteFlags write_flags_;
};

}  // namespace

CommandInfo MergeCommand() {
  return {
      "merge", "Make one archive from several.",
      "Identical contents are stored once, and versions of a file are\n"
      "compressed together. A path whose contents differ between inputs is\n"
      "an error, unless --on-conflict or --prefix settles it.\n"
      "\n"
      "OUT gets the members of the inputs alone, and none of their earlier\n"
      "commits. To keep the members that it has, name it as an input too.\n"
      "An encrypted input needs --encrypt, --key-from or --no-encrypt.\n"
      "\n"
      "Example:\n"
      "  tally merge --prefix releases.tly v1.tly v2.tly\n",
      Make<MergeTool>};
}

}  // namespace tally::cli
