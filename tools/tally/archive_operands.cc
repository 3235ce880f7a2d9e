#include "tools/tally/archive_operands.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "absl/strings/str_cat.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/remote_flags.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

absl::StatusOr<std::vector<FoundArchive>> ArchivesOf(const std::string& path) {
  if (path != "-") return FindArchives(path, SharedRemote());
  return std::vector<FoundArchive>{
      {kPipedArchiveName, [] { return OpenOperand("-"); }}};
}

}  // namespace

std::vector<FoundArchive> ExpandOperands(
    const std::vector<std::string>& paths) {
  std::vector<FoundArchive> archives;
  for (const std::string& path : paths) {
    auto found = ArchivesOf(path);
    if (found.ok()) {
      std::ranges::move(*found, std::back_inserter(archives));
    } else {
      archives.push_back(
          {NameOf(path), [why = found.status()] { return why; }});
    }
  }
  return archives;
}

absl::StatusOr<FoundArchive> ExpandOperand(const std::string& path) {
  ASSIGN_OR_RETURN(std::vector<FoundArchive> found, ArchivesOf(path));
  if (found.size() == 1) return std::move(found[0]);
  return absl::InvalidArgumentError(absl::StrCat(
      path, ": holds ", Counted(found.size(), "archive"),
      ", and this command takes one, such as ", ShellWord(found[0].name)));
}

bool NeedNames(const std::vector<FoundArchive>& archives) {
  return archives.size() > 1 ||
         std::ranges::any_of(archives, &FoundArchive::listed);
}

}  // namespace tally::cli
