#include "lib/files/convert/export.h"

#include "lib/store/read/select.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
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
                       Arguments::Need::kOptional, names_);
    arguments.Switch("-f,--force", "Replace OUT if it exists.", force_);
    read_.Declare(arguments);
    DeclareVerbosity(arguments, verbosity_);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    const Resources resources = ResourcesOf(job);
    ASSIGN_OR_RETURN(const ExportFormat format, ExportFormat::ForPath(out_));
    ASSIGN_OR_RETURN(const auto archive, read_.Open(archive_));
    ASSIGN_OR_RETURN(Selection selection, Select(*archive, names_));
    Feedback feedback(verbosity_, "exporting", resources, out_);
    for (const absl::Status& miss : selection.misses) {
      feedback.listener().error(miss);
    }
    if (!selection.misses.empty()) return feedback.exit();
    ASSIGN_OR_RETURN(const auto out,
                     CreateOutput(out_, force_, feedback.listener().notice));
    RETURN_IF_ERROR(Export(*archive, std::move(selection.members), format,
                           feedback.resources(), feedback.listener(), *out));
    RETURN_IF_ERROR(out->Publish());
    return feedback.SumUp(archive_, "exported");
  }

 private:
  std::string archive_;
  std::string out_;
  std::vector<std::string> names_;
  bool force_ = false;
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
