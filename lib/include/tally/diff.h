// Comparing archives, their commits and directories. A flag beside a field is
// the same option of `tally diff`. The functions are thread-safe.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/status.h"
#include "job.h"
#include "member.h"
#include "reader.h"

namespace tally {
inline namespace v1 {

// One commit of an archive, or the path of a directory.
using DiffSide = std::variant<Reader, std::string>;

struct DiffOptions {
  // --metadata: also compares modes, mtimes, owners, extended attributes and,
  // between commits of one file, link groups.
  bool metadata = false;

  // --prefix: the member that a directory stands for, when the other side is an
  // archive. Only what lies below it is compared; if it is empty, everything.
  //
  // If unset, it is the longest end of the directory's path that the archive
  // has as a directory: "nginx" for /var/log/nginx, after packing that with
  // /var/log as FileSet::directory. If there is none, or that turns out to be
  // a subdirectory of the same name, it is empty. JobOptions::notice hears if
  // the choice leaves out other members.
  std::optional<std::string> prefix = std::nullopt;

  std::vector<std::string> exclude = {};  // --exclude, for both sides.
  // As in FileSet, for a directory.
  bool dereference = false;
  bool decompress = false;

  JobOptions job = {};
};

// A path that was added, removed or changed.
struct Difference {
  std::string path = {};
  // Only the first is set for a removal, and only the second for an addition.
  std::optional<MemberInfo> before = std::nullopt;
  std::optional<MemberInfo> after = std::nullopt;
  // For a change: the type, bytes, link target or device numbers differ.
  bool content_differs = false;
  // For a change, and only if DiffOptions::metadata is set.
  bool metadata_differs = false;
};

// Visits the differences in byte order of path, as one of the job's callbacks,
// and ends with success if `visit` returns false. A directory that is a member
// on one side, and only a part of paths on the other, is no difference.
//
// Contents count as equal only if their bytes were compared, or lie in the same
// place of one open file. So two commits from OpenCommit (history.h) cost about
// what changed between them. A file that cannot be read and a member that is
// lost to damage go to JobOptions::problem, and are not visited. Sockets, and
// the archive's own file, are passed over with a notice.
absl::Status Diff(const DiffSide& before, const DiffSide& after,
                  const std::function<bool(const Difference&)>& visit,
                  const DiffOptions& options = {});

// As Diff with metadata, from the commit before the reader's to that one. All
// members of the archive's first commit are additions.
absl::Status ListChanges(const Reader& reader,
                         const std::function<bool(const Difference&)>& visit,
                         const JobOptions& job = {});

}  // namespace v1
}  // namespace tally
