#include "lib/files/pack.h"

#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/outputs.h"
#include "tools/tally/pack_flags.h"
#include "tools/tally/verdict.h"

namespace tally::cli {
namespace {

class PackFiles final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    files_.Declare(arguments);
    write_.Declare(arguments);
    arguments.Switch("-f,--force", "Replace ARCHIVE if it exists.", force_);
  }

  absl::StatusOr<Exit> Run(const Resources& resources) override {
    ASSIGN_OR_RETURN(PackOptions options, files_.Options());
    Verdict verdict;
    RETURN_IF_ERROR(
        CreateArchive(files_.archive(), force_,
                      write_.Options(format::Operation::kPack, resources),
                      FillWithFiles(std::move(options), files_.archive(),
                                    verdict.listener())));
    return verdict.exit();
  }

 private:
  PackFlags files_;
  WriteFlags write_;
  bool force_ = false;
};

}  // namespace

CommandInfo PackCommand() {
  return {
      "pack", "Make an archive of files and directories.",
      R"(Names are stored as typed, less a leading ./, / or ../. An ARCHIVE of - is
standard output. A file that changes or cannot be read gets a warning and exit
code 1, and the archive holds the rest.

Examples:
  tally pack linux.tly linux/
  tally pack logs.tly --decompress --exclude '*.tmp' -C /var/log nginx
  journalctl | tally pack journal.tly - --name journal.txt)",
      Make<PackFiles>};
}

}  // namespace tally::cli
