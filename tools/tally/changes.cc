#include "tools/tally/changes.h"

#include "absl/strings/str_format.h"
#include "tools/tally/console.h"
#include "tools/tally/json.h"
#include "tools/tally/member_json.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

const char* NameOfChange(const Difference& difference) {
  if (!difference.before) return "added";
  return difference.after ? "changed" : "removed";
}

}  // namespace

std::string CommitLine(const LogEntry& entry) {
  return absl::StrFormat(
      "%-4d %-8s %s  %s added, %s replaced, %s removed; %s, %s%s\n",
      entry.commit.number, entry.operation,
      LocalTime(entry.time_seconds.value_or(entry.newest_mtime_seconds)),
      Grouped(entry.added), Grouped(entry.replaced), Grouped(entry.removed),
      Counted(entry.commit.members, "member"),
      RoundedSize(entry.commit.content_bytes),
      entry.label.empty() ? "" : "  (" + Escaped(entry.label) + ")");
}

std::string DifferenceLine(const Difference& difference) {
  return absl::StrFormat("%-8s %s\n", NameOfChange(difference),
                         Escaped(difference.path));
}

std::string DifferenceJson(const Difference& difference) {
  JsonObject json;
  json.String("change", NameOfChange(difference))
      .Bytes("path", difference.path);
  if (difference.before && difference.after) {
    json.Flag("content", difference.content_differs);
    if (difference.metadata_differs) json.Flag("metadata", true);
  }
  if (difference.before)
    json.Raw("before", MemberJson(*difference.before).Text());
  if (difference.after) json.Raw("after", MemberJson(*difference.after).Text());
  return json.Text();
}

}  // namespace tally::cli
