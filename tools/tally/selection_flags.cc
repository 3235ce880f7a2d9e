#include "tools/tally/selection_flags.h"

#include <optional>

#include "absl/strings/str_cat.h"
#include "lib/include/tally/time.h"
#include "tools/tally/console.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

// Goes by the two commonest slips, as ripgrep's globs allow neither.
std::string AdviseOnGlob(const std::string& glob,
                         const std::optional<std::string>& directory) {
  if (glob.starts_with("./")) {
    return "; no path begins with './', so try -g " + ShellWord(glob.substr(2));
  }
  if (directory) {
    return "; for the files in a directory, try -g " +
           ShellWord(*directory + "/**");
  }
  if (glob.starts_with('*') || glob.find('/') == std::string::npos) return "";
  return "; a glob with a slash must match from the start of the path, as "
         "'tally list' shows it";
}

}  // namespace

void SelectionFlags::Declare(Arguments& arguments) {
  arguments.Option(
      "-g,--glob", "GLOB",
      "Keep to the paths that match, as ripgrep does: 'src/**', "
      "'*.{c,h}'. '!GLOB' excludes. The last that matches decides.",
      [this](const std::string& glob) {
        if (!glob.starts_with('!')) globs_.push_back(glob);
        return selection_.AddGlob(glob);
      });
  const auto time = [this](std::optional<std::string>& value) {
    return [this, &value](const std::string& typed) {
      value = typed;
      return UseZone(absl::LocalTimeZone());
    };
  };
  arguments.Option("--newer-than", "TIME",
                   "Keep to the members modified at TIME or later: an age such "
                   "as 7d, or a date such as 2024-03-05.",
                   time(newer_than_));
  arguments.Option("--older-than", "TIME",
                   "Keep to the members modified before TIME.",
                   time(older_than_));
  arguments.Later("--glob,--newer-than,--older-than");
}

absl::Status SelectionFlags::UseZone(absl::TimeZone zone) {
  const absl::Time now = absl::Now();
  if (newer_than_) {
    ASSIGN_OR_RETURN(const absl::Time time, ParseTime(*newer_than_, now, zone));
    selection_.KeepNewerThan(time);
  }
  if (older_than_) {
    ASSIGN_OR_RETURN(const absl::Time time, ParseTime(*older_than_, now, zone));
    selection_.KeepOlderThan(time);
  }
  return absl::OkStatus();
}

void SelectionFlags::WarnIfEmpty(const ReaderSet& subsets) const {
  if (selection_.admits_all()) return;
  std::optional<std::string> directory;
  for (size_t i = 0; i < subsets.size(); ++i) {
    bool has_file = false;
    const auto visit = [&](const MemberInfo& member) {
      has_file = member.type != MemberInfo::Type::kDirectory;
      if (!has_file && !directory) directory = member.path;
      return !has_file;
    };
    // A failure is the command's own to report.
    const absl::StatusOr<Reader> subset = subsets.Get(i);
    if (!subset.ok() || !subset->List("", visit).ok() || has_file) return;
  }
  Say("warning: no file is selected" +
      (globs_.empty() ? "" : AdviseOnGlob(globs_.back(), directory)));
}

}  // namespace tally::cli
