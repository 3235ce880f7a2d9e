#include <algorithm>

#include "absl/strings/str_format.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/json.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

const char* OperationName(format::Operation operation) {
  constexpr const char* kNames[] = {"pack",    "add",    "remove", "merge",
                                    "compact", "import", "salvage"};
  const auto index = static_cast<size_t>(operation);
  return index < std::size(kNames) ? kNames[index] : "other";
}

std::string CommitLine(const format::Commit& commit) {
  return absl::StrFormat(
      "%-4d %-8s %s  %s added, %s replaced, %s removed; %s, %s\n",
      commit.number, OperationName(commit.operation), LocalTime(commit.newest),
      Grouped(commit.added), Grouped(commit.replaced), Grouped(commit.removed),
      Counted(commit.members, "member"), RoundedSize(commit.content_bytes()));
}

std::string CommitJson(const FoundCommit& found) {
  const format::Commit& commit = found.commit;
  return JsonObject()
      .Number("commit", commit.number)
      .String("operation", OperationName(commit.operation))
      .Number("newest_mtime", commit.newest.seconds)
      .Number("added", commit.added)
      .Number("replaced", commit.replaced)
      .Number("removed", commit.removed)
      .Number("members", commit.members)
      .Number("content_bytes", commit.content_bytes())
      .Number("archive_bytes", found.frame.end())
      .Line();
}

class Log final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive to read.", path_);
    arguments.Switch("--json", "Print one JSON object a commit.", json_);
    reading_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions&) override {
    ASSIGN_OR_RETURN(const auto archive, reading_.Open(path_));
    std::vector<std::string> lines;
    absl::StatusOr<FoundCommit> found =
        FoundCommit{archive->commit(), archive->commit_frame()};
    while (found.ok()) {
      lines.push_back(json_ ? CommitJson(*found) : CommitLine(found->commit));
      if (found->commit.number == 1) break;
      found =
          FindPreviousCommit(archive->source(), found->commit, WarnOfMending);
    }
    std::ranges::reverse(lines);
    for (const std::string& line : lines) RETURN_IF_ERROR(Print(line));
    RETURN_IF_ERROR(found.status());
    return Exit::kSuccess;
  }

 private:
  std::string path_;
  bool json_ = false;
  ReadFlags reading_;
};

}  // namespace

CommandInfo LogCommand() {
  return {
      "log", "List an archive's commits, oldest first.",
      "Each line gives the number that --at takes, the command, the time of\n"
      "the newest file that it added, what changed, and what was then live.\n"
      "\n"
      "Example:\n"
      "  tally log logs.tly\n"
      "  tally list --at 1 logs.tly\n",
      Make<Log>};
}

}  // namespace tally::cli
