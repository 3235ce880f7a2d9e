#include <algorithm>

#include "absl/strings/str_format.h"
#include "lib/include/tally/summary.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/json.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

std::string CommitLine(const LogEntry& entry) {
  return absl::StrFormat(
      "%-4d %-8s %s  %s added, %s replaced, %s removed; %s, %s\n",
      entry.commit.number, entry.operation,
      LocalTime(entry.newest_mtime_seconds), Grouped(entry.added),
      Grouped(entry.replaced), Grouped(entry.removed),
      Counted(entry.commit.members, "member"),
      RoundedSize(entry.commit.content_bytes));
}

std::string CommitJson(const LogEntry& entry) {
  return JsonObject()
      .Number("commit", entry.commit.number)
      .String("operation", entry.operation)
      .Number("newest_mtime", entry.newest_mtime_seconds)
      .Number("added", entry.added)
      .Number("replaced", entry.replaced)
      .Number("removed", entry.removed)
      .Number("members", entry.commit.members)
      .Number("content_bytes", entry.commit.content_bytes)
      .Number("archive_bytes", entry.archive_bytes)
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
    ASSIGN_OR_RETURN(const Reader archive, reading_.OpenReader(path_));
    std::vector<std::string> lines;
    const absl::Status read = ReadLog(archive, [&](const LogEntry& entry) {
      lines.push_back(json_ ? CommitJson(entry) : CommitLine(entry));
      return true;
    });
    std::ranges::reverse(lines);
    for (const std::string& line : lines) RETURN_IF_ERROR(Print(line));
    RETURN_IF_ERROR(read);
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
