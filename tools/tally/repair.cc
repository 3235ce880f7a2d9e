#include <optional>

#include "absl/strings/str_cat.h"
#include "lib/include/tally/recover.h"
#include "tools/tally/advice.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/outputs.h"
#include "tools/tally/remote_flags.h"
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
    arguments.Option("--from", "COPY",
                     "Take what parity cannot mend from COPY, a second copy of "
                     "ARCHIVE, which may be damaged in other places.",
                     [this](const std::string& path) {
                       copy_ = path;
                       return absl::OkStatus();
                     });
    arguments.Later("--from");
    DeclareRemoteFlags(arguments);
    writing_.encryption().Declare(arguments);
    writing_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    if (out_ && copy_) {
      return absl::InvalidArgumentError(
          "--from cannot go with --salvage; repair first, then salvage what is "
          "still damaged");
    }
    if (!out_ && writing_.encryption().given()) {
      return absl::InvalidArgumentError(
          "only --salvage takes a flag for encryption; 'tally compact' changes "
          "an archive's");
    }
    Feedback feedback(writing_.verbosity(), out_ ? "salvaging" : "repairing",
                      job, out_.value_or(""));
    ASSIGN_OR_RETURN(const ChangeOptions options,
                     writing_.Options(Writes::kNew, feedback));
    if (out_) return SalvageInto(*out_, options, feedback);
    if (options.parity_ppm) {
      return absl::InvalidArgumentError(
          "--parity needs --salvage; 'tally compact --parity' changes an "
          "archive's");
    }
    return Rewrite(
        {.lock = options.lock, .job = options.job, .format = options.format},
        feedback);
  }

  bool uses_keys() const override { return out_.has_value(); }

  ArchiveOperand archive_operand() const override {
    return {.output = out_.value_or("")};
  }

 private:
  absl::StatusOr<Exit> Rewrite(RepairOptions options,
                               const Feedback& feedback) const {
    RETURN_IF_ERROR(RequireFile("repair", path_));
    if (copy_) {
      ASSIGN_OR_RETURN(options.copy, OpenOperand(*copy_));
    }
    const absl::StatusOr<RepairReport> repaired = Repair(path_, options);
    RETURN_IF_ERROR(AdviseSalvage(repaired.status()));
    const RepairReport& repairs = *repaired;
    for (const absl::Status& damage : repairs.unmended) {
      Complain(AdviseSalvage(damage));
    }
    if (repairs.improved > 0) {
      feedback.Note(absl::StrCat(path_, ": mended some of the damage in ",
                                 Counted(repairs.improved, "part")));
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
                                   const ChangeOptions& options,
                                   const Feedback& feedback) const {
    ASSIGN_OR_RETURN(const auto source, OpenOperand(path_));
    RETURN_IF_ERROR(RefuseTerminal(out));
    StandardOutput standard_output;
    ASSIGN_OR_RETURN(const SalvageReport salvaged,
                     out == "-" ? Salvage(standard_output, source, options)
                                : Salvage(out, source, options));
    for (const std::string& path : salvaged.lost) {
      Say(absl::StrCat(path_, ": lost: ", path));
    }
    for (const std::string& path : salvaged.outdated) {
      Say(absl::StrCat(path_, ": only an earlier version is left: ", path));
    }
    for (const std::string& path : salvaged.unconfirmed) {
      Say(absl::StrCat(path_, ": salvaged, but cannot be confirmed: ", path));
    }
    if (salvaged.members == 0) {
      return absl::DataLossError(path_ + ": no member could be salvaged");
    }
    if (salvaged.unaccounted) {
      Say(path_ +
          ": warning: a catalog or the last commit is gone, so members may be "
          "missing or out of date unnamed");
    }
    feedback.Note(
        absl::StrCat(out, ": holds ", Counted(salvaged.members, "member")));
    const bool whole = salvaged.lost.empty() && salvaged.outdated.empty() &&
                       salvaged.unconfirmed.empty() && !salvaged.unaccounted;
    return whole ? Exit::kSuccess : Exit::kIncomplete;
  }

  std::string path_;
  std::optional<std::string> out_;
  std::optional<std::string> copy_;
  WriteFlags writing_;
};

}  // namespace

CommandInfo RepairCommand() {
  return {
      "repair", "Undo damage from parity or a copy, or salvage what is left.",
      "The mended file replaces ARCHIVE atomically. Exits 2 if some damage is\n"
      "left. --from refuses a COPY that is another archive. --salvage also\n"
      "works with the tail or the catalog gone, and exits 1 if members are, "
      "or\n"
      "may be, lost or out of date. Only --salvage needs a key.\n"
      "\n"
      "Example:\n"
      "  tally repair photos.tly\n"
      "  tally repair --from backups/photos.tly photos.tly\n"
      "  tally repair --salvage rescued.tly cut-short.tly\n",
      Make<RepairArchive>};
}

}  // namespace tally::cli
