#include "lib/store/recover/repair.h"

#include <optional>

#include "absl/strings/str_cat.h"
#include "lib/store/recover/salvage.h"
#include "lib/support/io/disk_file.h"
#include "tools/tally/advice.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/outputs.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

class RepairArchive final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The damaged archive.", path_);
    arguments.Option("--salvage", "OUT",
                     "Leave ARCHIVE as it is, and pack what can still be read "
                     "into the new archive OUT.",
                     [this](const std::string& path) {
                       out_ = path;
                       return absl::OkStatus();
                     });
    writing_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    const Resources resources = ResourcesOf(job);
    Feedback feedback(writing_.verbosity(), out_ ? "salvaging" : "repairing",
                      resources, out_.value_or(""));
    const WriteOptions options =
        writing_.Options(format::Operation::kSalvage, feedback);
    if (out_) return SalvageInto(*out_, options, feedback);
    if (options.parity_ppm) {
      return absl::InvalidArgumentError(
          "--parity needs --salvage; 'tally compact --parity' changes an "
          "archive's");
    }
    return Rewrite(feedback);
  }

 private:
  absl::StatusOr<Exit> Rewrite(const Feedback& feedback) const {
    RETURN_IF_ERROR(RequireFile("repair", path_));
    ASSIGN_OR_RETURN(const auto file,
                     NewFile::Create(path_, NewFile::IfExists::kReplace,
                                     feedback.listener().notice));
    if (!file->replaced()) return SystemError(path_, ENOENT);
    const auto archive = Archive::Open(file->replaced());
    RETURN_IF_ERROR(AdviseSalvage(archive.status()));
    ASSIGN_OR_RETURN(const Repairs repairs,
                     Repair(**archive, *file, feedback.resources().progress));
    if (repairs.mended > 0) RETURN_IF_ERROR(file->Publish());
    for (const absl::Status& damage : repairs.unmended) {
      Complain(AdviseSalvage(damage));
    }
    if (repairs.mended > 0) {
      feedback.Note(
          absl::StrCat(path_, ": mended ", Counted(repairs.mended, "part")));
    } else if (repairs.unmended.empty()) {
      feedback.Note(path_ + ": no damage found");
    }
    return repairs.unmended.empty() ? Exit::kSuccess : Exit::kError;
  }

  absl::StatusOr<Exit> SalvageInto(const std::string& out,
                                   const WriteOptions& options,
                                   const Feedback& feedback) const {
    if (out != path_ && LooksLikeArchive(out) && !LooksLikeArchive(path_)) {
      return absl::AlreadyExistsError(absl::StrCat(
          out, ": already exists; did you mean: tally repair --salvage ",
          ShellWord(path_), " ", ShellWord(out)));
    }
    ASSIGN_OR_RETURN(const auto source, OpenForReading(path_));
    RETURN_IF_ERROR(RefuseTerminal(out));
    ASSIGN_OR_RETURN(const auto file,
                     NewFile::Create(out, NewFile::IfExists::kFail,
                                     feedback.listener().notice));
    ASSIGN_OR_RETURN(const Salvaged salvaged, Salvage(source, file, options));
    for (const std::string& path : salvaged.lost) {
      Say(absl::StrCat(path_, ": lost: ", path));
    }
    for (const std::string& path : salvaged.outdated) {
      Say(absl::StrCat(path_, ": only an earlier version is left: ", path));
    }
    if (salvaged.members == 0) {
      return absl::DataLossError(path_ + ": no member could be salvaged");
    }
    RETURN_IF_ERROR(file->Publish());
    if (salvaged.unaccounted) {
      Say(path_ +
          ": warning: a catalog or the last commit is gone, so members may be "
          "missing or out of date unnamed");
    }
    feedback.Note(
        absl::StrCat(out, ": holds ", Counted(salvaged.members, "member")));
    const bool whole = salvaged.lost.empty() && salvaged.outdated.empty() &&
                       !salvaged.unaccounted;
    return whole ? Exit::kSuccess : Exit::kIncomplete;
  }

  std::string path_;
  std::optional<std::string> out_;
  WriteFlags writing_;
};

}  // namespace

CommandInfo RepairCommand() {
  return {
      "repair", "Undo damage from parity, or salvage what is left.",
      "The mended file replaces ARCHIVE atomically. Exits 2 if some damage is\n"
      "beyond parity. --salvage also works with the tail or the catalog gone,\n"
      "and exits 1 if members are, or may be, lost or out of date.\n"
      "\n"
      "Example:\n"
      "  tally repair photos.tly\n"
      "  tally repair --salvage rescued.tly cut-short.tly\n",
      Make<RepairArchive>};
}

}  // namespace tally::cli
