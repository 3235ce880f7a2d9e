#include "tools/tally/archive_flags.h"

#include <cmath>
#include <limits>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "format/parity.h"
#include "lib/support/io/disk_file.h"
#include "tools/tally/console.h"

namespace tally::cli {

void ReadFlags::Declare(Arguments& arguments) {
  arguments.Number("--at", "Read the archive as of commit N; see 'tally log'.",
                   std::numeric_limits<uint32_t>::max(),
                   [this](uint64_t number) { options_.at = number; });
}

absl::StatusOr<std::unique_ptr<Archive>> ReadFlags::Open(
    const std::string& path, Mending mending) const {
  ASSIGN_OR_RETURN(std::shared_ptr<Source> source, OpenForReading(path));
  OpenOptions options = options_;
  if (mending == Mending::kWarn) options.mended = WarnOfMending;
  return Archive::Open(std::move(source), std::move(options));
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
        const auto ppm = std::lround(percent * format::kMaxParityPpm / 100);
        parity_ppm_ = std::max<uint32_t>(ppm, percent > 0);
        return absl::OkStatus();
      });
  DeclareVerbosity(arguments, verbosity_);
}

WriteOptions WriteFlags::Options(format::Operation operation,
                                 const Feedback& feedback) const {
  WriteOptions options;
  options.operation = operation;
  options.parity_ppm = parity_ppm_;
  options.resources = feedback.resources();
  options.mended = WarnOfMending;
  options.changed = feedback.member_done();
  return options;
}

ChangeOptions WriteFlags::Options(Feedback& feedback) const {
  return {.parity_ppm = parity_ppm_,
          .changed = feedback.member_done(),
          .job = feedback.job()};
}

}  // namespace tally::cli
