#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>

#include "lib/include/tally/history.h"
#include "lib/include/tally/reader.h"
#include "lib/include/tally/remote.h"
#include "lib/include/tally/time.h"
#include "lib/include/tally/write.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/changes.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/feedback.h"
#include "tools/tally/key_flags.h"
#include "tools/tally/outputs.h"
#include "tools/tally/status.h"

namespace tally::cli {
namespace {

class CompactTool final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive to rewrite.", path_);
    arguments.Number("--keep-last", "Keep the last N commits.",
                     std::numeric_limits<uint32_t>::max(),
                     [this](uint64_t count) {
                       keeps_ = true;
                       keeps_none_ = count == 0;
                       retention_.last = std::max(retention_.last, count);
                     });
    arguments.Option(
        "--keep-within", "AGE",
        "Keep the commits of the last AGE, such as 30d, or since a "
        "date. One made with neither --delete nor --label is as old as its "
        "newest file.",
        [this](const std::string& text) {
          keeps_ = true;
          WarnOfUnknownZone();
          ASSIGN_OR_RETURN(const absl::Time since, ParseTime(text));
          retention_.since = std::min(retention_.since.value_or(since), since);
          return absl::OkStatus();
        });
    arguments.Switch("--keep-all", "Keep every commit.", [this] {
      keeps_ = true;
      retention_.last = Retention::kAll;
    });
    arguments.Switch("--dry-run",
                     "Only name the commits that would go, and the paths that "
                     "would go with them.",
                     dry_run_);
    arguments.Later("--keep-last,--keep-within,--keep-all,--dry-run");
    write_flags_.encryption().Declare(arguments);
    write_flags_.encryption().DeclareNewKeys(arguments);
    write_flags_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    RETURN_IF_ERROR(RequireFile("compact", path_));
    if (keeps_none_) {
      return absl::InvalidArgumentError(
          "--keep-last: the latest commit always stays, so N is at least 1");
    }
    RETURN_IF_ERROR(write_flags_.encryption().RefuseConflicts());
    if (dry_run_) return Preview();
    ASSIGN_OR_RETURN(const std::optional<Key> typed, AskForNewKey());
    Feedback feedback(write_flags_.verbosity(), "compacting", job);
    ASSIGN_OR_RETURN(ChangeOptions options,
                     write_flags_.Options(Writes::kNew, feedback));
    if (typed) options.new_keys = {*typed};
    ASSIGN_OR_RETURN(const CommitInfo commit,
                     keeps_ ? CompactKeeping(path_, retention_, options)
                            : Compact(path_, options));
    return feedback.SumUpChange(path_, "kept", commit.content_bytes);
  }

 private:
  // Whoever types the old passphrase gets to choose the new one.
  absl::StatusOr<std::optional<Key>> AskForNewKey() {
    if (!write_flags_.encryption().leaves_key_open() || !GivenKeys().empty() ||
        IsUrl(path_) || !MayPrompt()) {
      return std::nullopt;
    }
    RETURN_IF_ERROR(Reader::Open(path_, {.keys = SharedKeys()}).status());
    return AskNewPassphrase(path_);
  }

  absl::StatusOr<Exit> Preview() const {
    ASSIGN_OR_RETURN(const Reader archive, ReadFlags().OpenReader(path_));
    ASSIGN_OR_RETURN(const CompactionLoss loss,
                     PreviewCompaction(archive, retention_));
    for (const LogEntry& entry : loss.commits) {
      RETURN_IF_ERROR(Print("commit " + CommitLine(entry)));
    }
    for (const std::string& path : loss.paths) {
      RETURN_IF_ERROR(Print("path   " + Escaped(path) + '\n'));
    }
    return Exit::kSuccess;
  }

  std::string path_;
  Retention retention_;
  bool keeps_ = false;
  bool keeps_none_ = false;
  bool dry_run_ = false;
  WriteFlags write_flags_;
};

}  // namespace

CommandInfo CompactCommand() {
  return {
      "compact", "Drop removed contents and old commits.",
      R"(Writes the live members to a new file, merging small segments, and then puts it
in the old one's place with its mode and owner. Readers are not disturbed.
Earlier commits can no longer be read with --at, except those that a --keep flag
names: they keep their numbers and labels.

An encrypted archive keeps its keys. --encrypt encrypts a plain one, or gives an
encrypted one a new master key. Only the new keys then open it, or if there are
none, those of the keys given that opened it. --no-encrypt decrypts it. Neither
keeps earlier commits without a --keep flag.

Examples:
  tally compact logs.tly
  tally compact --keep-within 30d src.tly
  tally compact --encrypt --keep-all --key-file my.key src.tly)",
      Make<CompactTool>};
}

}  // namespace tally::cli
