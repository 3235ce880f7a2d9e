// An archive of one commit, taken apart, so that a test can put together what
// the spec allows and tally's writer never makes.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "format/commit.h"
#include "format/frame.h"
#include "format/header.h"

namespace tally::test {

struct Part {
  format::FrameKind kind = format::FrameKind::kSegment;
  std::string body;
  format::FrameShape shape;  // Its body_bytes are not looked at.
};

// Of the records of a sound body.
std::vector<std::string> PayloadsOf(std::string_view body);

struct Parts {
  explicit Parts(const std::string& archive);

  // The archive, with its places and checksums made right.
  std::string Assemble() const;

  format::Requirements in_header;
  std::vector<Part> segments;  // One for each of the commit's.
  std::vector<Part> catalogs;  // Likewise.
  std::vector<Part> unnamed;
  format::Commit commit;
  std::vector<std::string> after_commit;  // More payloads in its frame.
};

}  // namespace tally::test
