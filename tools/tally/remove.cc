#include <string>
#include <utility>
#include <vector>

#include "lib/include/tally/history.h"
#include "lib/include/tally/time.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/feedback.h"
#include "tools/tally/outputs.h"
#include "tools/tally/pack_flags.h"
#include "tools/tally/status.h"

namespace tally::cli {
namespace {

class Remove final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive to change.", path_);
    arguments.Operands("MEMBER", "Members, directories or globs.",
                       Arguments::Need::kOptional, names_);
    arguments.Option(
        "--older-than", "AGE",
        "Remove what was last modified before AGE ago, such as 90d, "
        "or before a date; only among MEMBERs, if there are any.",
        [this](const std::string& text) {
          WarnOfUnknownZone();
          ASSIGN_OR_RETURN(removal_.older_than, ParseTime(text));
          return absl::OkStatus();
        });
    arguments.Option("-T,--files-from", "FILE",
                     "Read MEMBERs from FILE, one a line; - is standard input.",
                     [this](const std::string& list) {
                       lists_.push_back(list);
                       return absl::OkStatus();
                     });
    arguments.Switch("--null", "The names in --files-from end in NULs.", null_);
    arguments.Switch("--dry-run", "Only name the members that would go.",
                     dry_run_);
    arguments.Later("--older-than,--files-from,--null,--dry-run");
    writing_.encryption().DeclareNoEncrypt(arguments);
    writing_.Declare(arguments);
    writing_.DeclareLabel(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    RETURN_IF_ERROR(RequireFile("remove", path_));
    RETURN_IF_ERROR(GatherNames());
    Feedback feedback(writing_.verbosity(), "removing", job);
    if (dry_run_) return Preview(feedback);
    ASSIGN_OR_RETURN(const ChangeOptions options,
                     writing_.Options(Writes::kUpdate, feedback));
    ASSIGN_OR_RETURN(const CommitInfo commit,
                     RemoveMatching(path_, removal_, options));
    return feedback.SumUpChange(path_, "removed", commit.content_bytes);
  }

 private:
  absl::Status GatherNames() {
    if (names_.empty() && lists_.empty()) {
      return removal_.older_than
                 ? absl::OkStatus()
                 : absl::InvalidArgumentError(
                       "name a MEMBER, or give --older-than or --files-from");
    }
    for (const std::string& list : lists_) {
      RETURN_IF_ERROR(AddListedPaths(list, null_, names_));
    }
    removal_.names = std::move(names_);
    return absl::OkStatus();
  }

  absl::StatusOr<Exit> Preview(Feedback& feedback) const {
    ASSIGN_OR_RETURN(const Reader archive, ReadFlags().OpenReader(path_));
    ASSIGN_OR_RETURN(const std::vector<std::string> paths,
                     PreviewRemoval(archive, removal_, feedback.job()));
    feedback.Stop();
    for (const std::string& path : paths) {
      RETURN_IF_ERROR(Print(Escaped(path) + '\n'));
    }
    return feedback.exit();
  }

  std::string path_;
  std::vector<std::string> names_;
  std::vector<std::string> lists_;
  Removal removal_;
  bool null_ = false;
  bool dry_run_ = false;
  WriteFlags writing_;
};

}  // namespace

CommandInfo RemoveCommand() {
  return {"remove", "Remove members from an archive.",
          "Removed bytes stay in the file, and --at still reads them, until\n"
          "'tally compact'. A name that matches nothing is an error, and then\n"
          "nothing is removed.\n"
          "\n"
          "Example:\n"
          "  tally remove logs.tly logs/2023 '*.tmp'\n"
          "  tally remove --older-than 90d logs.tly\n",
          Make<Remove>};
}

}  // namespace tally::cli
