// Which members of an archive a call is to see. Reader::Subset applies a
// selection to every call alike. A flag beside a call is the same option of the
// tally command.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/time/time.h"

namespace tally {
inline namespace v1 {

// Admits the members that pass its globs and both its times: at first, all.
// Cheap to copy. The const calls are thread-safe.
class MemberSelection {
 public:
  // -g. Reads `glob` as ripgrep does in the directory that holds the extracted
  // tree, which is as a line of a .gitignore with the sense reversed:
  //
  //   *.c         with no slash, it matches a name in any directory
  //   src/*.c     with one, the whole path; so does /README
  //   src/**      "**" stands for any number of parts; "*" and "?" stay in one
  //   *.{c,h}     alternatives, which do not nest; [a-z] and [!a-z] are bytes
  //   doc/        matches only a directory, and not what lies below it
  //   !build      excludes; a directory takes all that lies below it along
  //
  // Of the globs that match a path, the last decides. If none does, the member
  // is admitted only if all of them exclude. An empty glob, or one that begins
  // with "#", changes nothing. InvalidArgument if it is malformed.
  absl::Status AddGlob(std::string_view glob);

  // --newer-than and --older-than: an mtime at `time` or later, and one before
  // `time`. Each replaces the time that it was given before.
  void KeepNewerThan(absl::Time time) { newer_than_ = time; }
  void KeepOlderThan(absl::Time time) { older_than_ = time; }

  // Whether nothing has been asked of it.
  bool admits_all() const;
  bool Admits(std::string_view path, bool is_directory, absl::Time mtime) const;

  // Every path that it admits begins with one of these. They are sorted, and
  // none begins another.
  std::vector<std::string> Prefixes() const;

 private:
  struct Rule;

  // The last that matches, or null.
  const Rule* RuleFor(std::string_view path, bool is_directory) const;

  std::vector<std::shared_ptr<const Rule>> rules_;
  bool includes_ = false;  // Whether any rule does.
  bool excludes_ = false;
  absl::Time newer_than_ = absl::InfinitePast();
  absl::Time older_than_ = absl::InfiniteFuture();
};

}  // namespace v1
}  // namespace tally
