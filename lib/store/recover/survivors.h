// Works out which members a broken archive still holds.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "format/commit.h"
#include "format/note.h"
#include "lib/store/read/frame_source.h"

namespace tally {

struct Survivors {
  // Lists the segments that open, under ids of its own, the parity, and the
  // features that those segments need.
  format::Commit commit;
  // By path. Their extents refer to those ids, and are yet to be read.
  std::vector<Member> members;
  // Members whose names survive, but not all their pieces.
  std::vector<std::string> lost;
  // Those of `members` of which a later version is lost, by path.
  std::vector<std::string> outdated;
  // Those of `members` that may be made of the wrong pieces, or that come from
  // sealed frames which no commit names, by path.
  std::vector<std::string> unconfirmed;
  // Whether members or changes may be gone without trace. Directories, links
  // and empty files have no segment, and a cut takes the names with the bytes.
  bool unaccounted = false;
  std::optional<format::Note> note;  // The latest commit's.
};

// Starts from the latest commit whose catalogs are whole, and replays the
// frames after it: a catalog where one survives, and else its segments' names.
// `file` has the key if the archive is encrypted.
absl::StatusOr<Survivors> FindSurvivors(const FrameSource& file);

}  // namespace tally
