#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "lib/include/tally/recover.h"
#include "tools/tally/advice.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/archive_operands.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/feedback.h"
#include "tools/tally/json.h"
#include "tools/tally/key_flags.h"
#include "tools/tally/option_advice.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

JsonObject ReportJson(const std::string& name, uint64_t members,
                      const VerifyReport& report) {
  const auto list = [](const auto& items, const auto& text_of) {
    return absl::StrCat("[",
                        absl::StrJoin(items, ",",
                                      [&](std::string* out, const auto& item) {
                                        AppendJsonBytes(text_of(item), *out);
                                      }),
                        "]");
  };
  JsonObject json;
  json.Bytes("archive", name)
      .Flag("sound", report.sound())
      .Flag("mendable", report.mendable)
      .Number("members", members)
      .Raw("damage", list(report.damage, MessageOf))
      .Raw("lost", list(report.lost, std::identity()));
  if (!report.old_damage.empty()) {
    json.Raw("old_damage", list(report.old_damage, MessageOf));
  }
  return json;
}

absl::Status AdviseRepair(const absl::Status& damage) {
  if (const char* const way_out = AdviceOnKeyTable(damage)) {
    return Reworded(damage, absl::StrCat(damage.message(), "; ", way_out));
  }
  if (!damage.GetPayload(kMendablePayload)) return damage;
  absl::string_view message = damage.message();
  const char* const advice = absl::ConsumeSuffix(&message, "parity can mend it")
                                 ? "'tally repair' can mend it"
                                 : "; run 'tally repair'";
  return Reworded(damage, absl::StrCat(message, advice));
}

// Whether all that parity cannot mend is in the key table, so costs no member.
bool IsKeyTableAllThatIsLeft(const VerifyReport& report) {
  return !report.mendable && report.lost.empty() &&
         std::ranges::all_of(report.damage, [](const absl::Status& damage) {
           return damage.GetPayload(kMendablePayload) ||
                  AdviceOnKeyTable(damage) != nullptr;
         });
}

absl::Status TellSound(const Reader& archive, Verbosity verbosity) {
  if (verbosity == Verbosity::kVerbose) {
    absl::Status printed;
    RETURN_IF_ERROR(archive.List("", [&](const MemberInfo& member) {
      printed = Print(Escaped(member.path) + '\n');
      return printed.ok();
    }));
    RETURN_IF_ERROR(printed);
  }
  const CommitInfo commit = archive.commit();
  return Print(absl::StrCat(Escaped(archive.name()), ": OK, ",
                            Counted(commit.members, "member"), ", ",
                            RoundedSize(commit.content_bytes), "\n"));
}

void TellDamage(const std::string& name, const VerifyReport& report,
                bool only_keys) {
  for (const absl::Status& damage : report.damage) Complain(damage);
  if (only_keys) return;
  for (const std::string& path : report.lost) {
    Say(absl::StrCat(name, ": lost: ", path));
  }
  Say(report.mendable
          ? absl::StrCat(name, ": no member is lost; run 'tally repair'")
          : absl::StrCat(name, ": ", Counted(report.lost.size(), "member"),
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
    Exit exit = Exit::kSuccess;
    for (const FoundArchive& found : ExpandOperands(paths_)) {
      const absl::StatusOr<bool> sound = Check(found, job);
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
  absl::StatusOr<bool> Check(const FoundArchive& found,
                             const JobOptions& job) const {
    // A pipe can be opened only once.
    ASSIGN_OR_RETURN(auto source, found.open());
    const FoundArchive held = {found.name, [source] { return source; }};
    auto opened =
        reading_.OpenSet(std::vector{held}, ReadFlags::Mending::kSilent).Get(0);
    if (IsMissingKey(opened.status()) && !reading_.names_commit()) {
      return CheckWithoutKey(source, job);
    }
    if (json_ && absl::IsDataLoss(opened.status())) {
      RETURN_IF_ERROR(
          Print(ReportJson(found.name, 0,
                           {.damage = {opened.status()}, .mendable = false})
                    .Line()));
      return false;
    }
    ASSIGN_OR_RETURN(const Reader archive, std::move(opened));
    Feedback feedback(verbosity_, "verifying", job);
    ASSIGN_OR_RETURN(VerifyReport report, Verify(archive, feedback.job()));
    feedback.Stop();
    for (const absl::Status& damage : report.old_damage) {
      Say(absl::StrCat("warning: ", damage.message(),
                       "; it affects only earlier commits, and 'tally verify "
                       "--at N' names what commit N has lost"));
    }
    const bool only_keys = IsKeyTableAllThatIsLeft(report);
    for (absl::Status& damage : report.damage) damage = AdviseRepair(damage);
    if (json_) {
      RETURN_IF_ERROR(Print(
          ReportJson(archive.name(), archive.commit().members, report).Line()));
    } else if (!report.sound()) {
      TellDamage(archive.name(), report, only_keys);
    } else if (verbosity_ != Verbosity::kQuiet) {
      RETURN_IF_ERROR(TellSound(archive, verbosity_));
    }
    return report.sound();
  }

  absl::StatusOr<bool> CheckWithoutKey(
      const std::shared_ptr<const Source>& archive,
      const JobOptions& job) const {
    const std::string& name = archive->name();
    Feedback feedback(verbosity_, "verifying", job);
    ASSIGN_OR_RETURN(VerifyReport report,
                     VerifyChecksums(archive, feedback.job()));
    feedback.Stop();
    const bool only_keys = IsKeyTableAllThatIsLeft(report);
    for (absl::Status& damage : report.damage) damage = AdviseRepair(damage);
    if (json_) {
      RETURN_IF_ERROR(Print(
          ReportJson(name, 0, report).Flag("checksums_only", true).Line()));
      return report.sound();
    }
    for (const absl::Status& damage : report.damage) Complain(damage);
    if (!report.mendable && !only_keys) {
      Say(name +
          ": with the key, 'tally verify' names the members that are lost");
    }
    if (report.sound() && verbosity_ != Verbosity::kQuiet) {
      RETURN_IF_ERROR(Print(Escaped(name) + ": checksums OK\n"));
      RETURN_IF_ERROR(Flush());
    }
    Say(absl::StrCat("warning: ", name,
                     ": is encrypted, and without a key only its checksums "
                     "are checked, not its members"));
    return report.sound();
  }

  std::vector<std::string> paths_;
  bool json_ = false;
  ReadFlags reading_;
  Verbosity verbosity_ = Verbosity::kNormal;
};

}  // namespace

CommandInfo VerifyCommand() {
  return {
      "verify", "Check every checksum and decode every member.",
      "Exits 2 on damage, also if parity can mend it, and names the members\n"
      "that are lost. Damage beyond parity to contents that only earlier\n"
      "commits have gets a warning; --at checks such a commit. Without its\n"
      "key, only the checksums of an encrypted archive are checked.\n"
      "\n"
      "Example:\n"
      "  tally verify backups/*.tly\n",
      Make<VerifyArchives>};
}

}  // namespace tally::cli
