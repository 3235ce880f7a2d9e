#include "lib/include/tally/find.h"

#include <algorithm>
#include <filesystem>
#include <system_error>
#include <utility>

#include "format/status.h"
#include "lib/api/guard.h"
#include "lib/api/values.h"

namespace tally::api {
namespace {

FoundArchive ArchiveInFile(const std::string& path, bool listed) {
  return {path, [path] { return OpenFileSource(path); }, listed};
}

FoundArchive UnreadableEntry(const std::string& path, std::error_code error) {
  const absl::Status failure =
      About(path, {absl::ErrnoToStatusCode(error.value()), error.message()});
  return {path, [failure] { return failure; }, true};
}

// Adds the archives in `directory` to `found`, and its directories to `rest`.
void ListArchivesIn(const std::filesystem::path& directory,
                    std::vector<FoundArchive>& found,
                    std::vector<std::filesystem::path>& rest) {
  std::error_code error;
  for (std::filesystem::directory_iterator entry(directory, error), end;
       !error && entry != end; entry.increment(error)) {
    const std::string& path = entry->path().native();
    std::error_code unknown;
    if (entry->is_symlink(unknown)) continue;
    if (!unknown && entry->is_directory(unknown)) {
      rest.push_back(entry->path());
    } else if (unknown) {
      found.push_back(UnreadableEntry(path, unknown));
    } else if (path.ends_with(".tly") && entry->is_regular_file(unknown)) {
      found.push_back(ArchiveInFile(path, true));
    }
  }
  if (error) found.push_back(UnreadableEntry(directory, error));
}

absl::StatusOr<std::vector<FoundArchive>> FindArchivesOnDisk(
    const std::string& path) {
  RETURN_IF_ERROR(CheckFilePath(path));
  std::error_code ignored;  // Opening the path will say what is wrong with it.
  if (!std::filesystem::is_directory(path, ignored)) {
    return std::vector{ArchiveInFile(path, false)};
  }
  std::vector<FoundArchive> found;
  for (std::vector<std::filesystem::path> rest = {path}; !rest.empty();) {
    const std::filesystem::path directory = std::move(rest.back());
    rest.pop_back();
    ListArchivesIn(directory, found, rest);
  }
  if (found.empty()) {
    return About(path,
                 absl::NotFoundError("a directory with no .tly file below it"));
  }
  std::ranges::sort(found, {}, &FoundArchive::name);
  return found;
}

}  // namespace
}  // namespace tally::api

namespace tally {
inline namespace v1 {

absl::StatusOr<std::vector<FoundArchive>> FindArchives(
    const std::string& path) {
  return api::Guarded([&] { return api::FindArchivesOnDisk(path); });
}

}  // namespace v1
}  // namespace tally
