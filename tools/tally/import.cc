#include "lib/files/convert/import.h"

#include <algorithm>
#include <filesystem>

#include "lib/api/archive_change.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/outputs.h"

namespace tally::cli {
namespace {

bool CanBeReadAgain(const std::string& path) {
  std::error_code error;
  return path != "-" && std::filesystem::is_regular_file(path, error);
}

class ImportFiles final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive.", archive_);
    arguments.Operands("FILE", "A tar, zip or 7z; - is standard input.",
                       Arguments::Need::kRequired, paths_);
    write_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    const Resources resources = ResourcesOf(job);
    Feedback feedback(write_.verbosity(), "importing", resources, archive_);
    WriteOptions options = write_.Options(format::Operation::kImport, feedback);
    options.read_back = true;
    ASSIGN_OR_RETURN(const format::Commit commit,
                     Write(options, feedback.listener()));
    return feedback.SumUpChange(archive_, "imported", commit.content_bytes());
  }

  ArchiveOperand archive_operand() const override {
    return {.may_be_new = true};
  }

 private:
  absl::StatusOr<format::Commit> Write(const WriteOptions& options,
                                       const Listener& listener) const {
    const Filler fill = [&](Writer& writer) {
      return Import(paths_, listener, writer);
    };
    if (archive_ == "-") {
      ASSIGN_OR_RETURN(const auto file, CreateOutput(archive_, /*force=*/false,
                                                     listener.notice));
      return FillArchive(file, options, fill);
    }
    const Fills fills = std::ranges::all_of(paths_, CanBeReadAgain)
                            ? Fills::kAgain
                            : Fills::kOnce;
    return GrowArchive(archive_, options, listener.notice, fills, fill);
  }

  std::string archive_;
  std::vector<std::string> paths_;
  WriteFlags write_;
};

}  // namespace

CommandInfo ImportCommand() {
  return {
      "import", "Add the files in a tar, zip or 7z, without unpacking it.",
      R"(Creates ARCHIVE if it is missing. A tar may be compressed with gzip, bzip2,
xz, zstd or lz4. If an input is cut short or damaged, nothing changes.

Examples:
  tally import linux.tly linux-6.1.tar.xz
  git archive HEAD | tally import source.tly -)",
      Make<ImportFiles>};
}

}  // namespace tally::cli
