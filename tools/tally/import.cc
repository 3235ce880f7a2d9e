#include <sys/stat.h>
#include <unistd.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "lib/include/tally/convert.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/feedback.h"
#include "tools/tally/input.h"
#include "tools/tally/outputs.h"
#include "tools/tally/pack_flags.h"
#include "tools/tally/remote_flags.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

// A file on standard input is read in place, which spares a zip its copy.
absl::StatusOr<ImportSet::Input> ImportOperand(const std::string& path) {
  if (path != "-") return ImportSet::Input{.path = path};
  RETURN_IF_ERROR(ClaimInput(path, InputUse::kData));
  struct stat status {};
  if (fstat(STDIN_FILENO, &status) != 0 || !S_ISREG(status.st_mode) ||
      lseek(STDIN_FILENO, 0, SEEK_CUR) != 0) {
    return ImportSet::Input{.stream = std::make_shared<StandardInput>()};
  }
  ASSIGN_OR_RETURN(auto source, OpenOperand(path));
  return ImportSet::Input{.source = std::move(source)};
}

std::string PathWord(const std::string& path) {
  return ShellWord(path.size() > 1 && path[0] == '-' ? "./" + path : path);
}

// None of these commands overwrites a file or drops a commit.
std::string ImportAdvice(const ImportHint& hint, const std::string& archive) {
  const std::string file =
      hint.input == StandardInput().name() ? "FILE" : PathWord(hint.input);
  const std::string tly = PathWord(archive);
  const auto by_unpacking = [&](const std::string& unpack) {
    return absl::StrCat("to convert it, run: d=$(mktemp -d) && ", unpack,
                        " && tally add ", tly, " -C \"$d\" .");
  };
  switch (hint.cause) {
    using enum ImportHint::Cause;
    case kOtherFormat:
      return absl::StrCat("to convert it, run: bsdtar -cf - @", file,
                          " | tally import ", tly, " -");
    case kCompressedFile:
      return absl::StrCat("to store its text, run: tally add ", tly,
                          " --decompress ", file);
    case kMethod:
    case kSplit:
      return by_unpacking("7z x -o\"$d\" " + file);
    case kTarVolume:
      return by_unpacking("tar -xM -C \"$d\" -f FIRST-VOLUME -f " + file);
    case kEntriesReplaced:
      return "to keep each FILE in a commit, import them one at a time";
    case kMembersReplaced:
      return "--at reads that commit";
  }
  return "";
}

absl::Status AdviseOnImport(const absl::Status& status,
                            const std::string& archive) {
  const std::optional<ImportHint> hint = ImportHintOf(status);
  if (!hint) return status;
  return Reworded(status, absl::StrCat(status.message(), "; ",
                                       ImportAdvice(*hint, archive)));
}

class ImportFiles final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive.", archive_);
    arguments.Operands("FILE", "A tar, zip or 7z; - is standard input.",
                       Arguments::Need::kRequired, paths_);
    arguments.Switch("--decompress",
                     "Store a compressed entry x.gz as a searchable x.",
                     set_.decompress);
    arguments.Text("--code-page", "NAME",
                   "The encoding of a zip's names that are not marked as "
                   "Unicode, such as CP866. The default is CP437.",
                   set_.code_page);
    arguments.Later("--decompress,--code-page");
    DeclarePrefix(arguments, set_.prefix);
    DeclareRemoteFlags(arguments);
    write_.encryption().Declare(arguments);
    write_.Declare(arguments);
    write_.DeclareLabel(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    RETURN_IF_ERROR(RefuseTerminal(archive_));
    for (const std::string& path : paths_) {
      ASSIGN_OR_RETURN(set_.inputs.emplace_back(), ImportOperand(path));
    }
    set_.remote = SharedRemote();
    Feedback feedback(write_.verbosity(), "importing", job, archive_);
    ASSIGN_OR_RETURN(ChangeOptions options,
                     write_.Options(NewOrUpdate(archive_), feedback));
    options.job.notice = [this, say = options.job.notice](const auto& notice) {
      say(AdviseOnImport(notice, archive_));
    };
    StandardOutput out;
    const absl::StatusOr<CommitInfo> commit =
        archive_ == "-" ? Import(out, set_, options)
                        : Import(archive_, set_, options);
    RETURN_IF_ERROR(AdviseOnImport(commit.status(), archive_));
    return feedback.SumUpChange(archive_, "imported", commit->content_bytes);
  }

  ArchiveOperand archive_operand() const override {
    return {.may_be_new = true};
  }

 private:
  std::string archive_;
  std::vector<std::string> paths_;
  ImportSet set_;
  WriteFlags write_;
};

}  // namespace

CommandInfo ImportCommand() {
  return {
      "import", "Add the files in a tar, zip or 7z, without unpacking it.",
      R"(Creates ARCHIVE if it is missing. A tar may be compressed with gzip, bzip2,
xz, zstd, lz4 or compress. An entry replaces a member or an earlier entry of its
path, with a notice. If an input is cut short or damaged, nothing changes.

Examples:
  tally import linux.tly linux-6.1.tar.xz
  git archive HEAD | tally import source.tly -)",
      Make<ImportFiles>};
}

}  // namespace tally::cli
