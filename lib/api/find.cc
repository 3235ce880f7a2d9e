#include "lib/include/tally/find.h"

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <iterator>
#include <map>
#include <set>
#include <span>
#include <system_error>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "format/status.h"
#include "lib/api/guard.h"
#include "lib/api/values.h"
#include "lib/remote/s3/service.h"
#include "lib/support/base/cause.h"

namespace tally::api {
namespace {

FoundArchive ArchiveInFile(const std::string& path, bool listed) {
  return {path, [path] { return OpenFileSource(path); }, listed};
}

FoundArchive FailingEntry(const std::string& name, const absl::Status& why) {
  return {name, [why] { return why; }, true};
}

FoundArchive UnreadableEntry(const std::string& path, std::error_code error) {
  return FailingEntry(path, About(path, {absl::ErrnoToStatusCode(error.value()),
                                         error.message()}));
}

// The first shard that each set lacks, of those that `found` has some of.
std::vector<FoundArchive> MissingShards(std::span<const FoundArchive> found) {
  // By directory, and the count as it is written.
  std::map<std::pair<std::string, std::string>, std::set<uint64_t>> sets;
  for (const FoundArchive& archive : found) {
    const size_t start = archive.name.rfind('/') + 1;
    absl::string_view rest = absl::string_view(archive.name).substr(start);
    if (!absl::ConsumePrefix(&rest, "shard-") ||
        !absl::ConsumeSuffix(&rest, ".tly")) {
      continue;
    }
    const std::pair<std::string, std::string> numbers =
        absl::StrSplit(rest, absl::MaxSplits("-of-", 1));
    if (uint64_t index = 0; absl::SimpleAtoi(numbers.first, &index)) {
      sets[{archive.name.substr(0, start), numbers.second}].insert(index);
    }
  }
  std::vector<FoundArchive> missing;
  for (const auto& [set, present] : sets) {
    const auto& [directory, count] = set;
    uint64_t wanted = 0;
    if (!absl::SimpleAtoi(count, &wanted) || present.size() >= wanted) continue;
    uint64_t first = 0;
    while (present.contains(first)) ++first;
    const std::string name = absl::StrFormat(
        "%sshard-%0*d-of-%s.tly", directory, count.size(), first, count);
    const absl::Status why = absl::NotFoundError(
        absl::StrCat(name, ": is missing, so the set has only ", present.size(),
                     " of its ", wanted, " shards"));
    missing.push_back(FailingEntry(name, WithCause(kCauseMissingShard, why)));
    missing.back().missing = true;
  }
  return missing;
}

// Puts what a directory holds in order, with what it ought to hold.
std::vector<FoundArchive> CompleteListing(std::vector<FoundArchive> found) {
  std::ranges::move(MissingShards(found), std::back_inserter(found));
  std::ranges::sort(found, {}, &FoundArchive::name);
  return found;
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
  return CompleteListing(std::move(found));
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
  if (!found.empty()) return CompleteListing(std::move(found));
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
