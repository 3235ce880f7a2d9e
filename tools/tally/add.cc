#include "lib/api/archive_change.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/pack_flags.h"

namespace tally::cli {
namespace {

class AddTool final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    files_.Declare(arguments);
    write_.Declare(arguments);
    arguments.Switch("--checksum",
                     "Compare a file's bytes even if its size and time agree.",
                     checksum_);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    const Resources resources = ResourcesOf(job);
    ASSIGN_OR_RETURN(PackOptions options, files_.Options());
    options.checksum = checksum_;
    const Fills fills =
        options.input_name.empty() ? Fills::kAgain : Fills::kOnce;
    const std::string& archive = files_.archive();
    Feedback feedback(write_.verbosity(), "adding", resources, archive);
    const Listener& listener = feedback.listener();
    ASSIGN_OR_RETURN(
        const format::Commit commit,
        GrowArchive(archive, write_.Options(format::Operation::kAdd, feedback),
                    listener.notice, fills,
                    FillWithFiles(std::move(options), archive, listener)));
    return feedback.SumUpChange(archive, "changed", commit.content_bytes());
  }

  ArchiveOperand archive_operand() const override {
    return {.may_be_new = true};
  }

 private:
  PackFlags files_;
  WriteFlags write_;
  bool checksum_ = false;
};

}  // namespace

CommandInfo AddCommand() {
  return {
      "add", "Add or replace files, without repacking.",
      R"(Creates ARCHIVE if it is missing. A file with its member's size and time is
not read. Members whose files are gone stay in the archive. A crash leaves the
archive as it was, or with all the files added.

Example:
  tally add logs.tly --decompress /var/log/nginx)",
      Make<AddTool>};
}

}  // namespace tally::cli
