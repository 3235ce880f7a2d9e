#include "lib/files/diff/disk_tree.h"

#include <fcntl.h>

#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "lib/files/pack/compressed_inputs.h"
#include "lib/files/pack/snapshot.h"
#include "lib/include/tally/member.h"

namespace tally {
namespace {

// As operands, these have no "./" for an exclusion to match.
absl::StatusOr<std::vector<std::string>> NamesIn(const std::string& directory) {
  std::vector<std::string> names;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(directory, error), end;
       !error && entry != end; entry.increment(error)) {
    names.push_back(entry->path().filename());
  }
  if (error) return SystemError(directory, error.value());
  return names;
}

absl::StatusOr<bool> HasDirectory(const Catalog& catalog,
                                  const std::string& path) {
  ASSIGN_OR_RETURN(const auto member, catalog.Find(path));
  if (member) return member->type == MemberType::kDirectory;
  bool found = false;
  const absl::Status listed = catalog.ForEach(path + '/', [&](const Member&) {
    found = true;
    return absl::CancelledError("found");
  });
  if (!found) RETURN_IF_ERROR(listed);
  return found;
}

}  // namespace

DiskTree::DiskTree(Descriptor root, PackOptions options,
                   const Listener& listener, const Resources& resources)
    : root_(std::move(root)),
      options_(std::move(options)),
      tree_(root_.get(), options_, listener_, resources) {
  listener_.notice = [this, to = listener.notice](const absl::Status& notice) {
    to(About(options_.files.directory, notice));
  };
  listener_.warning = listener_.error =
      [this, to = listener.error](const absl::Status& problem) {
        incomplete_ = true;
        to(About(options_.files.directory, problem));
      };
}

absl::StatusOr<std::unique_ptr<DiskTree>> DiskTree::List(
    PackOptions options, const Listener& listener, const Resources& resources) {
  const std::string& directory = options.files.directory;
  Descriptor root(open(directory.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  if (!root.valid()) return SystemError(directory, errno);
  ASSIGN_OR_RETURN(options.files.listed, NamesIn(directory));
  std::unique_ptr<DiskTree> disk(
      new DiskTree(std::move(root), std::move(options), listener, resources));
  ASSIGN_OR_RETURN(disk->inputs_, Walk(disk->tree_, disk->found_));
  if (disk->options_.files.decompress) {
    RETURN_IF_ERROR(DecompressInputs(disk->tree_, disk->inputs_));
  }
  return disk;
}

bool DiskTree::MayHaveMissed(const std::string& path) const {
  if (!incomplete_) return false;
  PathResolver resolver = tree_.NewResolver();
  return !IsGone(tree_, resolver, {"."}, path);
}

absl::StatusOr<std::string> GuessPrefix(const Catalog& catalog,
                                        const std::string& directory) {
  std::error_code ignored;
  std::string prefix = MemberPath(std::filesystem::absolute(directory, ignored)
                                      .lexically_normal()
                                      .string());
  while (!prefix.empty()) {
    ASSIGN_OR_RETURN(const bool stored, HasDirectory(catalog, prefix));
    if (stored) {
      // The member may be the directory's child, and not the directory.
      if (!std::filesystem::is_directory(absl::StrCat(directory, "/", prefix),
                                         ignored)) {
        break;
      }
      ASSIGN_OR_RETURN(
          const bool nested,
          HasDirectory(catalog, absl::StrCat(prefix, "/", prefix)));
      if (nested) break;
    }
    const size_t slash = prefix.find('/');
    prefix.erase(0, slash == std::string::npos ? slash : slash + 1);
  }
  return prefix;
}

}  // namespace tally
