#include "lib/files/pack/walk.h"

#include <dirent.h>

#include <algorithm>
#include <cerrno>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "format/limits.h"
#include "lib/store/read/select.h"
#include "lib/support/base/glob.h"

namespace tally {
namespace {

// What version control systems keep in a working tree, as GNU tar lists it.
constexpr std::string_view kVcsNames[] = {
    "CVS",          ".cvsignore", "RCS",        "SCCS",
    ".svn",         ".git",       ".gitignore", ".gitattributes",
    ".gitmodules",  ".arch-ids",  "{arch}",     "=RELEASE-ID",
    "=meta-update", "=update",    ".bzr",       ".bzrignore",
    ".bzrtags",     ".hg",        ".hgignore",  ".hgtags",
    "_darcs"};

bool HasVcsPart(const std::string& path) {
  for (const absl::string_view part : absl::StrSplit(path, '/')) {
    const std::string_view name(part.data(), part.size());
    if (std::ranges::count(kVcsNames, name) > 0) return true;
  }
  return false;
}

bool IsDirectory(const Input& input) {
  return input.member.type == MemberType::kDirectory;
}

std::string_view PathOf(const Input* input) { return input->member.path; }

// Goes through directories without recursion, and holds one open at a time.
// Other files are only listed, to be described later on all threads.
class DirectoryWalker {
 public:
  DirectoryWalker(InputTree& tree, WalkResult& found)
      : tree_(tree), found_(found), resolver_(tree.NewResolver()) {}

  // Fails only if `path` itself cannot be described, or the job is cancelled.
  absl::Status List(const std::string& path) {
    std::string stored = StoredPath(tree_.files().prefix, path);
    if (path.empty()) return SystemError("''", ENOENT);
    found_.operands.push_back({path, stored.size()});
    Input* const top = AddInput(found_.operands.back(), std::move(stored));
    if (top == nullptr) return absl::OkStatus();
    RETURN_IF_ERROR(Visit({top, 0}));
    while (!pending_.empty()) {
      RETURN_IF_ERROR(tree_.CheckCancelled());
      const Pending next = pending_.back();
      pending_.pop_back();
      Warn(Visit(next));
    }
    return absl::OkStatus();
  }

 private:
  struct Pending {
    Input* input;
    size_t depth;
  };

  void Warn(const absl::Status& problem) const {
    if (!problem.ok()) tree_.listener().warning(problem);
  }

  // Null if the file is not wanted, or cannot be stored.
  Input* AddInput(const Operand& operand, std::string stored) {
    Input& input = found_.inputs.emplace_back();
    input.operand = &operand;
    input.member.path = std::move(stored);
    if (input.member.path.size() > format::kMaxPathBytes) {
      Warn(SystemError(input.Source(), ENAMETOOLONG));
    } else if (!Excluded(input)) {
      return &input;
    }
    found_.inputs.pop_back();
    return nullptr;
  }

  bool Excluded(const Input& input) const {
    const FileSet& files = tree_.files();
    if (files.exclude.empty() && !files.exclude_vcs) return false;
    const std::string source = input.Source();
    if (files.exclude_vcs && HasVcsPart(source)) return true;
    return std::ranges::any_of(files.exclude, [&](const std::string& glob) {
      return GlobExcludes(glob, source);
    });
  }

  absl::Status Visit(Pending visit) {
    Input& input = *visit.input;
    ASSIGN_OR_RETURN(Descriptor directory, tree_.Describe(resolver_, input));
    // "." and "/" have no name to be stored under.
    if (input.member.path.empty()) input.state = Input::State::kLeftOut;
    if (!directory.valid() || !tree_.files().recursive) return absl::OkStatus();

    ancestors_.resize(visit.depth);
    if (std::ranges::count(ancestors_, input.id) > 0) {
      input.state = Input::State::kLeftOut;
      return About(input.Source(),
                   absl::AbortedError("leads back to a directory above it"));
    }
    ancestors_.push_back(input.id);
    if (tree_.files().one_file_system &&
        input.id.device != ancestors_[0].device) {
      tree_.listener().notice(About(
          input.Source(),
          absl::CancelledError("is on another filesystem; stored empty")));
      return absl::OkStatus();
    }
    // A list made by find names every directory as well as its parent.
    if (listed_.emplace(input.id, input.member.path).second) {
      if (const int error = ListChildren(std::move(directory), visit)) {
        Warn(SystemError(input.Source(), error));
      }
    }
    return absl::OkStatus();
  }

  int ListChildren(Descriptor directory, Pending parent) {
    const std::unique_ptr<DIR, int (*)(DIR*)> stream(fdopendir(directory.get()),
                                                     closedir);
    if (stream == nullptr) return errno;
    directory.Release();
    const std::string& path = parent.input->member.path;
    while (true) {
      errno = 0;
      const dirent* const entry = readdir(stream.get());
      if (entry == nullptr) return errno;
      const std::string_view name = entry->d_name;
      if (name == "." || name == "..") continue;
      Input* const child =
          AddInput(*parent.input->operand,
                   absl::StrCat(path, path.empty() ? "" : "/", entry->d_name));
      if (child != nullptr && MayBeDirectory(*entry)) {
        pending_.push_back({child, parent.depth + 1});
      }
    }
  }

  bool MayBeDirectory(const dirent& entry) const {
    return entry.d_type == DT_DIR || entry.d_type == DT_UNKNOWN ||
           (entry.d_type == DT_LNK && tree_.files().dereference);
  }

  InputTree& tree_;
  WalkResult& found_;
  PathResolver resolver_;
  std::vector<Pending> pending_;
  std::vector<FileId> ancestors_;
  std::set<std::pair<FileId, std::string_view>> listed_;
};

absl::Status ListAll(InputTree& tree, WalkResult& found) {
  DirectoryWalker walker(tree, found);
  for (const std::string& path : tree.files().paths) {
    const absl::Status status = walker.List(path);
    if (absl::IsPermissionDenied(status)) {
      tree.listener().warning(status);
    } else {
      RETURN_IF_ERROR(status);
    }
  }
  const auto& listed = tree.files().listed;
  if (!listed) return absl::OkStatus();
  for (const std::string& path : *listed) {
    const absl::Status status = walker.List(path);
    RETURN_IF_ERROR(tree.CheckCancelled());
    if (!status.ok()) tree.listener().warning(status);
  }
  return absl::OkStatus();
}

absl::Status DescribeListed(InputTree& tree, WalkResult& found) {
  return tree.ForEach(found.inputs.size(), [&](PathResolver& resolver,
                                               size_t i) {
    Input& input = found.inputs[i];
    if (input.state != Input::State::kListed) return;
    const absl::StatusOr<Descriptor> described = tree.Describe(resolver, input);
    if (!described.ok()) {
      if (!tree.CheckCancelled().ok()) return;
      tree.listener().warning(described.status());
    } else if (described->valid()) {
      tree.listener().warning(About(
          input.Source(), absl::AbortedError("became a directory too late")));
    }
  });
}

// "x" and "../x" are different files with one stored path, and the operands
// "link" and "link/x" put a member below one that is no directory.
void LeaveOutClashes(const Listener& listener, Inputs& inputs) {
  const auto leave_out = [&](Input& input) {
    input.state = Input::State::kLeftOut;
    listener.warning(About(
        input.Source(),
        absl::AlreadyExistsError(absl::StrCat(
            "left out, as another input takes the name ", input.member.path))));
  };
  const Input* kept = nullptr;
  for (size_t i = 0; i < inputs.size(); ++i) {
    Input& input = *inputs[i];
    const std::string_view path = PathOf(&input);
    if (kept != nullptr && PathOf(kept) == path) {
      input.state = Input::State::kLeftOut;
      const bool merges = IsDirectory(*kept) && IsDirectory(input);
      if (kept->id != input.id && !merges) leave_out(input);
    } else if (!IsDirectory(input) && i + 1 < inputs.size() &&
               PathOf(inputs[i + 1]).starts_with(path) &&
               HasPathBelow(inputs, path)) {
      leave_out(input);
    } else {
      kept = &input;
    }
  }
  std::erase_if(inputs, [](const Input* input) {
    return input->state == Input::State::kLeftOut;
  });
}

}  // namespace

absl::StatusOr<Inputs> Walk(InputTree& tree, WalkResult& found) {
  RETURN_IF_ERROR(ListAll(tree, found));
  RETURN_IF_ERROR(DescribeListed(tree, found));
  Inputs inputs;
  inputs.reserve(found.inputs.size());
  for (Input& input : found.inputs) {
    if (input.state != Input::State::kLeftOut) inputs.push_back(&input);
  }
  SortByPath(inputs);
  LeaveOutClashes(tree.listener(), inputs);
  return inputs;
}

std::string StoredPath(std::string_view prefix, std::string_view typed) {
  const std::string path = MemberPath(typed);
  return absl::StrCat(ToAbsl(prefix), prefix.empty() || path.empty() ? "" : "/",
                      path);
}

void SortByPath(Inputs& inputs) {
  std::stable_sort(inputs.begin(), inputs.end(),
                   [](Input* a, Input* b) { return PathOf(a) < PathOf(b); });
}

bool HasPath(const Inputs& inputs, std::string_view path) {
  return std::ranges::binary_search(inputs, path, {}, PathOf);
}

bool HasPathBelow(const Inputs& inputs, std::string_view path) {
  const std::string prefix = std::string(path) + '/';
  const auto next = std::ranges::lower_bound(inputs, prefix, {}, PathOf);
  return next != inputs.end() && PathOf(*next).starts_with(prefix);
}

}  // namespace tally
