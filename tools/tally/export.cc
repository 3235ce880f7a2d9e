#include <string>

#include "lib/include/tally/convert.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/feedback.h"
#include "tools/tally/outputs.h"

namespace tally::cli {
namespace {

class ExportMembers final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive.", archive_);
    arguments.Operand(
        "OUT", "The file to write; - is a tar on standard output.", out_);
    arguments.Operands("MEMBER", "Members, directories or globs. Default: all.",
                       Arguments::Need::kOptional, options_.names);
    arguments.Switch("-f,--force", "Replace OUT if it exists.",
                     options_.replace);
    read_.DeclareSelection(arguments);
    read_.Declare(arguments);
    DeclareVerbosity(arguments, verbosity_);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    if (out_ != "-") RETURN_IF_ERROR(ExportFormatOf(out_).status());
    RETURN_IF_ERROR(RefuseTerminal(out_));
    ASSIGN_OR_RETURN(const Reader archive, read_.OpenReader(archive_));
    read_.selection().WarnIfEmpty(archive);
    Feedback feedback(verbosity_, "exporting", job, out_);
    options_.exported = feedback.member_done();
    options_.job = feedback.job();
    absl::Status first_problem;
    options_.job.problem = [&,
                            say = options_.job.problem](const auto& problem) {
      first_problem.Update(problem);
      say(problem);
    };
    StandardOutput out;
    const absl::Status exported = out_ == "-" ? Export(archive, out, options_)
                                              : Export(archive, out_, options_);
    // A name that matches nothing has been reported already.
    if (!exported.ok() && exported == first_problem) return feedback.exit();
    RETURN_IF_ERROR(AdviseForce(exported));
    return feedback.SumUp(archive_, "exported");
  }

 private:
  std::string archive_;
  std::string out_;
  ExportOptions options_;
  ReadFlags read_;
  Verbosity verbosity_ = Verbosity::kNormal;
};

}  // namespace

CommandInfo ExportCommand() {
  return {
      "export", "Write members to a tar or a zip.",
      R"(The suffix of OUT chooses the format: .tar, .tar.gz, .tar.bz2, .tar.xz,
.tar.zst, .tar.lz4 or .zip. A tar is in pax format and keeps all metadata.

Examples:
  tally export linux.tly linux.tar.zst
  tally export linux.tly - linux/net | tar tv)",
      Make<ExportMembers>};
}

}  // namespace tally::cli
