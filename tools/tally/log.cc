#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "lib/include/tally/diff.h"
#include "lib/include/tally/history.h"
#include "lib/include/tally/summary.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/changes.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/json.h"

namespace tally::cli {
namespace {

JsonObject CommitJson(const LogEntry& entry) {
  JsonObject json;
  json.Number("commit", entry.commit.number)
      .String("operation", entry.operation)
      .Number("newest_mtime", entry.newest_mtime_seconds)
      .Number("added", entry.added)
      .Number("replaced", entry.replaced)
      .Number("removed", entry.removed)
      .Number("members", entry.commit.members)
      .Number("content_bytes", entry.commit.content_bytes)
      .Number("archive_bytes", entry.archive_bytes);
  if (entry.time_seconds) json.Number("time", *entry.time_seconds);
  if (!entry.label.empty()) json.Bytes("label", entry.label);
  return json;
}

class Log final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive to read.", path_);
    arguments.Switch("--stat", "Name the paths that each commit changed.",
                     stat_);
    arguments.Later("--stat");
    arguments.Switch("--json", "Print one JSON object a commit.", json_);
    reading_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    ASSIGN_OR_RETURN(const Reader archive, reading_.OpenReader(path_));
    Reader commit = archive;
    std::vector<std::string> texts;
    absl::Status described;
    const absl::Status read = ReadLog(archive, [&](const LogEntry& entry) {
      absl::StatusOr<std::string> text = Describe(entry, commit, job);
      described = text.status();
      if (text.ok()) texts.push_back(*std::move(text));
      return described.ok();
    });
    std::ranges::reverse(texts);
    for (const std::string& text : texts) RETURN_IF_ERROR(Print(text));
    RETURN_IF_ERROR(read);
    RETURN_IF_ERROR(described);
    return Exit::kSuccess;
  }

 private:
  // `commit` is the entry's or the one after, and is left at the entry's.
  absl::StatusOr<std::string> Describe(const LogEntry& entry, Reader& commit,
                                       const JobOptions& job) const {
    if (!stat_) return json_ ? CommitJson(entry).Line() : CommitLine(entry);
    if (commit.commit().number != entry.commit.number) {
      ASSIGN_OR_RETURN(commit, OpenCommit(commit, "-1"));
    }
    std::vector<std::string> changes;
    const auto add = [&](const Difference& change) {
      changes.push_back(json_ ? DifferenceJson(change)
                              : "     " + DifferenceLine(change));
      return true;
    };
    RETURN_IF_ERROR(ListChanges(commit, add, job));
    if (!json_) return CommitLine(entry) + absl::StrJoin(changes, "");
    return CommitJson(entry)
        .Raw("changes", '[' + absl::StrJoin(changes, ",") + ']')
        .Line();
  }

  std::string path_;
  bool stat_ = false;
  bool json_ = false;
  ReadFlags reading_;
};

}  // namespace

CommandInfo LogCommand() {
  return {
      "log", "List an archive's commits, oldest first.",
      "Each line gives the number that --at takes, the command, the time, "
      "what\n"
      "changed, what was then live, and any label. A commit that recorded no\n"
      "time shows that of the newest file that it added.\n"
      "\n"
      "Example:\n"
      "  tally log logs.tly\n"
      "  tally list --at 1 logs.tly\n",
      Make<Log>};
}

}  // namespace tally::cli
