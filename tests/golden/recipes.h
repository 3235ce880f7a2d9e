// The steps that made each folder's archives and listings. A later writer may
// make other bytes from them, but never other listings.

#pragma once

#include <map>
#include <string>

#include "tests/golden/story.h"

namespace tally::test {

// By the name of their files.
using Stories = std::map<std::string, Story>;

Stories StoriesOfFormat1();
Stories StoriesOfFormat2();

// One commit, which `script` makes from x.tly and y.tly, with the live members
// of both.
Story Derived(const std::string& script, const Story& x, const Story& y);

}  // namespace tally::test
