#include "lib/store/recover/verify.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "lib/store/read/select.h"
#include "tools/tally/advice.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/feedback.h"
#include "tools/tally/json.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

std::string FindingsJson(const std::string& name, uint64_t members,
                         const Findings& findings) {
  const auto list = [](const auto& items, const auto& text_of) {
    return absl::StrCat("[",
                        absl::StrJoin(items, ",",
                                      [&](std::string* out, const auto& item) {
                                        AppendJsonBytes(text_of(item), *out);
                                      }),
                        "]");
  };
  return JsonObject()
      .Bytes("archive", name)
      .Flag("sound", findings.sound())
      .Flag("mendable", findings.mendable)
      .Number("members", members)
      .Raw("damage", list(findings.damage, MessageOf))
      .Raw("lost", list(findings.lost, std::identity()))
      .Line();
}

absl::Status TellSound(const Archive& archive, Verbosity verbosity) {
  if (verbosity == Verbosity::kVerbose) {
    ASSIGN_OR_RETURN(const Selection all, Select(archive, {}));
    for (const Member& member : all.members) {
      RETURN_IF_ERROR(Print(Escaped(member.path) + '\n'));
    }
  }
  const format::Commit& commit = archive.commit();
  return Print(absl::StrCat(Escaped(archive.name()), ": OK, ",
                            Counted(commit.members, "member"), ", ",
                            RoundedSize(commit.content_bytes()), "\n"));
}

void TellDamage(const std::string& name, const Findings& findings) {
  for (const absl::Status& damage : findings.damage) Complain(damage);
  for (const std::string& path : findings.lost) {
    Say(absl::StrCat(name, ": lost: ", path));
  }
  Say(findings.mendable
          ? absl::StrCat(name, ": no member is lost; run 'tally repair'")
          : absl::StrCat(name, ": ", Counted(findings.lost.size(), "member"),
                         " known to be lost; 'tally repair --salvage OUT' "
                         "packs what is left"));
}

class VerifyArchives final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operands("ARCHIVE", "The archives to check.",
                       Arguments::Need::kRequired, paths_);
    arguments.Switch("--json", "Print one JSON object an archive.", json_);
    reading_.Declare(arguments);
    DeclareVerbosity(arguments, verbosity_);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    const Resources resources = ResourcesOf(job);
    Exit exit = Exit::kSuccess;
    for (const std::string& path : paths_) {
      const absl::StatusOr<bool> sound = Check(path, resources);
      RETURN_IF_ERROR(Flush());
      if (!sound.ok()) Complain(AdviseSalvage(sound.status()));
      if (!sound.value_or(false)) exit = Exit::kError;
    }
    return exit;
  }

  ArchiveOperand archive_operand() const override {
    return {.more_follow = true};
  }

 private:
  absl::StatusOr<bool> Check(const std::string& path,
                             const Resources& resources) const {
    auto opened = reading_.Open(path, ReadFlags::Mending::kSilent);
    if (json_ && absl::IsDataLoss(opened.status())) {
      RETURN_IF_ERROR(Print(FindingsJson(
          path, 0, {.damage = {opened.status()}, .mendable = false})));
      return false;
    }
    ASSIGN_OR_RETURN(const auto archive, std::move(opened));
    Feedback feedback(verbosity_, "verifying", resources);
    ASSIGN_OR_RETURN(const Findings findings,
                     Verify(*archive, feedback.resources()));
    feedback.Stop();
    for (const absl::Status& damage : findings.old_damage) {
      Say(absl::StrCat("warning: ", damage.message(),
                       "; only earlier commits have those contents"));
    }
    if (json_) {
      RETURN_IF_ERROR(Print(
          FindingsJson(archive->name(), archive->commit().members, findings)));
    } else if (!findings.sound()) {
      TellDamage(archive->name(), findings);
    } else if (verbosity_ != Verbosity::kQuiet) {
      RETURN_IF_ERROR(TellSound(*archive, verbosity_));
    }
    return findings.sound();
  }

  std::vector<std::string> paths_;
  bool json_ = false;
  ReadFlags reading_;
  Verbosity verbosity_ = Verbosity::kNormal;
};

}  // namespace

CommandInfo VerifyCommand() {
  return {"verify", "Check every checksum and decode every member.",
          "Exits 2 on any damage, also if parity can mend it, and names the\n"
          "members that are lost.\n"
          "\n"
          "Example:\n"
          "  tally verify backups/*.tly\n",
          Make<VerifyArchives>};
}

}  // namespace tally::cli
