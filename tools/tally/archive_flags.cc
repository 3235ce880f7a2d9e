#include "tools/tally/archive_flags.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "lib/include/tally/time.h"
#include "tools/tally/archive_operands.h"
#include "tools/tally/console.h"
#include "tools/tally/input.h"
#include "tools/tally/key_flags.h"
#include "tools/tally/remote_flags.h"

namespace tally::cli {

absl::StatusOr<std::shared_ptr<const Source>> OpenOperand(
    const std::string& path) {
  RETURN_IF_ERROR(ClaimInput(path, InputUse::kData));
  return path == "-" ? OpenDescriptorSource(STDIN_FILENO, kPipedArchiveName)
                     : OpenSource(path, SharedRemote());
}

void WarnOfZoneInCommit(const std::string& name) {
  const bool is_number =
      name.find_first_not_of("0123456789", name.starts_with('-')) ==
      std::string::npos;
  if (!is_number && ParseTime(name).ok()) WarnOfUnknownZone();
}

void DeclareCommit(Arguments& arguments, const char* flag, const char* help,
                   std::string& name) {
  arguments.Option(flag, "COMMIT", help, [&name](const std::string& text) {
    name = text;
    return text.empty() ? absl::InvalidArgumentError("the name is empty")
                        : absl::OkStatus();
  });
}

void DeclareNoLock(Arguments& arguments, bool& lock) {
  arguments.Switch("--no-lock",
                   "Do not lock the archive, for a filesystem that has no "
                   "locks. Two changes at once may then destroy it.",
                   [&lock] { lock = false; });
  arguments.Later("--no-lock");
}

void ReadFlags::Declare(Arguments& arguments) {
  DeclareCommit(arguments, "--at",
                "Read an earlier commit: its number or label in 'tally log', a "
                "date, or -1 for the one before the latest.",
                options_.at_name);
  DeclareRemoteFlags(arguments);
}

ReaderOptions ReadFlags::Options(Mending mending) const {
  ReaderOptions options = options_;
  options.remote = SharedRemote();
  options.keys = SharedKeys();
  if (mending == Mending::kWarn) options.notice = WarnOfMending;
  return options;
}

absl::StatusOr<Reader> ReadFlags::OpenReader(const std::string& path,
                                             Mending mending) const {
  ASSIGN_OR_RETURN(const FoundArchive archive, ExpandOperand(path));
  return OpenSet(std::vector{archive}, mending).Get(0);
}

ReaderSet ReadFlags::OpenSet(const std::vector<std::string>& paths,
                             Mending mending) const {
  return OpenSet(ExpandOperands(paths), mending);
}

ReaderSet ReadFlags::OpenSet(const std::vector<FoundArchive>& archives,
                             Mending mending) const {
  if (!options_.at_zone) {
    WarnOfZoneInCommit(options_.at_name);
    if (selection_.has_times()) WarnOfUnknownZone();
  }
  return ReaderSet::Of(archives, Options(mending))
      .Subset(selection_.selection());
}

absl::Status ReadFlags::UseZone(absl::TimeZone zone) {
  options_.at_zone = zone;
  return selection_.UseZone(zone);
}

void WriteFlags::Declare(Arguments& arguments) {
  arguments.Option(
      "--parity", "PERCENT",
      "Spend this much, 0 to 100, on parity that mends damage. The default is "
      "the archive's last setting, or 1.",
      [this](const std::string& text) {
        double percent = 0;
        if (!absl::SimpleAtod(absl::StripSuffix(text, "%"), &percent) ||
            std::isnan(percent) || percent < 0 || percent > 100) {
          return absl::InvalidArgumentError(
              absl::StrCat("'", text, "' is not a number from 0 to 100"));
        }
        const auto ppm = std::lround(percent * 1'000'000 / 100);
        parity_ppm_ = std::max<uint32_t>(ppm, percent > 0);
        return absl::OkStatus();
      });
  arguments.Option(
      "--format", "N",
      "1 keeps to what tally 1.0.0 reads; 2 is smaller and quicker to search. "
      "The default is the archive's own, or 2 for a new one.",
      [this](const std::string& text) {
        uint32_t format = 0;
        if (!absl::SimpleAtoi(text, &format) || format < 1 ||
            format > FormatVersion()) {
          return absl::InvalidArgumentError(absl::StrCat(
              "'", text, "' is not a number from 1 to ", FormatVersion()));
        }
        format_ = format;
        return absl::OkStatus();
      });
  arguments.Later("--format");
  DeclareNoLock(arguments, lock_);
  DeclareVerbosity(arguments, verbosity_);
}

void WriteFlags::DeclareLabel(Arguments& arguments) {
  arguments.Option(
      "--label", "TEXT", "Name the commit, for --at, and record its time.",
      [this](const std::string& text) {
        label_ = text;
        return text.empty() ? absl::InvalidArgumentError("is empty")
                            : absl::OkStatus();
      });
  arguments.Later("--label");
}

absl::StatusOr<ChangeOptions> WriteFlags::Options(Writes writes,
                                                  Feedback& feedback) const {
  ChangeOptions options = {.parity_ppm = parity_ppm_,
                           .changed = feedback.member_done(),
                           .job = feedback.job(),
                           .lock = lock_,
                           .format = format_,
                           .label = label_};
  RETURN_IF_ERROR(encryption_.Apply(writes, feedback, options));
  return options;
}

}  // namespace tally::cli
