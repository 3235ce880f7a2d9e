// The form in which the decoder in spec/ lists a commit's members.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "format/member.h"
#include "format/status.h"
#include "lib/store/read/archive.h"
#include "tests/common/scratch.h"

namespace tally::test {

struct Item {
  Member member;      // Its size and extents are not looked at.
  std::string bytes;  // Of a regular file.
};

// The live members of one commit, by path.
using State = std::map<std::string, Item>;

absl::StatusOr<State> ReadState(const Archive& archive);

// A line for each member, as `decode.py --help` describes.
std::string Listing(const State& state);

// The listings under the "# commit" headings of `text`.
std::vector<std::string> SplitListings(const std::string& text);

Outcome RunDecoder(const Scratch& scratch, const std::string& arguments);

}  // namespace tally::test
