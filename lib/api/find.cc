#include "lib/include/tally/find.h"

#include <algorithm>
#include <filesystem>
#include <system_error>
#include <utility>

#include "format/status.h"
#include "lib/api/guard.h"
#include "lib/api/values.h"
#include "lib/remote/s3/service.h"

namespace tally::api {
namespace {

FoundArchive ArchiveInFile(const std::string& path, bool listed) {
  return {path, [path] { return OpenFileSource(path); }, listed};
}

FoundArchive UnreadableEntry(const std::string& path, std::error_code error) {
  absl::Status failure =
      About(path, {absl::ErrnoToStatusCode(error.value()), error.message()});
  return {path,
          [failure = std::move(
               failure)]() -> absl::StatusOr<std::shared_ptr<const Source>> {
            return failure;
          },
          true};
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

FoundArchive ArchiveAtUrl(const std::string& url, const Remote& remote,
                          bool listed) {
  return {NameOf(url), [url, remote] { return remote.Open(url); }, listed};
}

absl::StatusOr<std::vector<FoundArchive>> FindArchivesAtUrl(
    const std::string& url, const Remote& remote) {
  const auto path = remote::S3Path::Parse(url);
  if (!path.ok() || !path->is_prefix()) {
    return std::vector{ArchiveAtUrl(url, remote, false)};
  }
  ASSIGN_OR_RETURN(const std::vector<std::string> objects, remote.List(url));
  std::vector<FoundArchive> found;
  for (const std::string& object : objects) {
    if (object.ends_with(".tly")) {
      found.push_back(ArchiveAtUrl(object, remote, true));
    }
  }
  if (!found.empty()) return found;
  return About(NameOf(url),
               absl::NotFoundError("a prefix with no .tly object below it"));
}

}  // namespace
}  // namespace tally::api

namespace tally {
inline namespace v1 {

absl::StatusOr<std::vector<FoundArchive>> FindArchives(
    const std::string& path, const std::optional<Remote>& remote) {
  return api::Guarded([&] {
    return IsUrl(path) ? api::FindArchivesAtUrl(path, remote.value_or(Remote()))
                       : api::FindArchivesOnDisk(path);
  });
}

}  // namespace v1
}  // namespace tally
