#include "tools/tally/feedback.h"

#include <unistd.h>

#include <filesystem>

#include "absl/strings/str_cat.h"
#include "tools/tally/console.h"
#include "tools/tally/option_advice.h"
#include "tools/tally/status_line.h"
#include "tools/tally/terminal.h"
#include "tools/tally/wording.h"

namespace tally::cli {

void DeclareVerbosity(Arguments& arguments, Verbosity& verbosity) {
  arguments.Switch("-q,--quiet", "Print only warnings and errors.",
                   [&verbosity] { verbosity = Verbosity::kQuiet; });
  arguments.Switch("-v,--verbose", "Name each member, and end with a summary.",
                   [&verbosity] { verbosity = Verbosity::kVerbose; });
}

Feedback::Feedback(Verbosity verbosity, std::string_view doing,
                   const JobOptions& job, std::string_view output)
    : verbosity_(verbosity),
      output_is_taken_(output == "-"),
      bar_(doing),
      job_(problems_.Watch(job)) {
  job_.notice = [this](const absl::Status& notice) {
    absl::IsDataLoss(notice) ? WarnOfMending(notice) : Note(WithAdvice(notice));
  };
  job_.progress = [this](const JobProgress& progress) {
    bar_.Update(progress);
    return true;
  };
  // Whatever reads our output may be writing to the same terminal.
  const bool shared =
      (output_is_taken_ || verbosity == Verbosity::kVerbose) && OutputIsPipe();
  if (verbosity != Verbosity::kQuiet && !shared &&
      IsSmartTerminal(STDERR_FILENO)) {
    bar_.Show();
  }
}

std::function<void(std::string_view)> Feedback::member_done() {
  return [this](std::string_view path) {
    ++members_;
    if (verbosity_ == Verbosity::kVerbose) Name(path);
  };
}

void Feedback::Note(std::string_view message) const {
  if (verbosity_ != Verbosity::kQuiet) Say(message);
}

void Feedback::Name(std::string_view path) {
  const std::string line = Escaped(path) + '\n';
  const StatusPause pause;
  if (output_is_taken_) {
    naming_.Update(PrintOnStandardError(line));
    return;
  }
  naming_.Update(Print(line));
  if (OutputIsTerminal()) naming_.Update(Flush());
}

absl::StatusOr<Exit> Feedback::SumUp(const std::string& path,
                                     std::string_view did) {
  return Conclude(path, did, "");
}

absl::StatusOr<Exit> Feedback::SumUpChange(const std::string& archive,
                                           std::string_view did,
                                           uint64_t content_bytes) {
  std::string outcome = "; holds " + RoundedSize(content_bytes);
  std::error_code error;
  const uint64_t bytes = std::filesystem::file_size(archive, error);
  if (!error && !output_is_taken_) outcome += " in " + RoundedSize(bytes);
  return Conclude(archive, did, outcome);
}

absl::StatusOr<Exit> Feedback::Conclude(const std::string& path,
                                        std::string_view did,
                                        const std::string& outcome) {
  Stop();
  RETURN_IF_ERROR(naming_);
  RETURN_IF_ERROR(Flush());
  if (verbosity_ == Verbosity::kVerbose || isatty(STDERR_FILENO) != 0) {
    Note(absl::StrCat(path, ": ", ToAbsl(did), " ", Counted(members_, "member"),
                      outcome, "; took ", RoundedTime(bar_.elapsed().count())));
  }
  return exit();
}

}  // namespace tally::cli
